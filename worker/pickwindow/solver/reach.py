"""What pins, zones and limits rule out, worked out without comparing every rack with every picker."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.arrays import NONE, Flags
from pickwindow.solver.problem import Problem
from pickwindow.solver.tiers import OUT_OF_STOCK


def usable_racks(problem: Problem) -> Flags:
    """The racks that may visit some picker."""
    zones = problem.picker_zone[problem.capacity > 0]
    in_reach = np.isin(problem.rack_zone, zones) | (problem.rack_zone == NONE) | (zones == NONE).any()
    usable = in_reach & (problem.rack_pin == NONE) & (len(zones) > 0)
    pinned = np.flatnonzero(problem.rack_pin >= 0)
    usable[pinned] = problem.may_visit(pinned, problem.rack_pin[pinned])
    return np.asarray(usable)


def pickable_orders(problem: Problem) -> Flags:
    """All but the orders that no picker may take, or that the usable racks cannot fill."""
    limit = np.where(problem.capacity > 0, problem.max_workload + WORKLOAD_TOLERANCE, -np.inf)
    # The two last entries are for the pins NOWHERE and NONE, which are -2 and -1.
    limit_by_pin = np.append(limit, (-np.inf, limit.max(initial=-np.inf)))
    light = problem.workload <= limit_by_pin[problem.order_pin]
    stocked = problem.lines.within(problem.stock.total(usable_racks(problem)))
    return np.asarray(light & stocked & (problem.tier < OUT_OF_STOCK))
