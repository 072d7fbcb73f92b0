"""What pins, zones and limits rule out, worked out without comparing every rack with every picker."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.arrays import NONE, Flags
from pickwindow.solver.problem import Problem

_MOST_CELLS = 2_000_000  # read over all groups of pickers
_OVERHEAD = 20_000  # of one group, in cells


def usable_racks(problem: Problem) -> Flags:
    """The racks that may visit some picker."""
    return _racks_for(problem, problem.capacity > 0)


def pickable_orders(problem: Problem) -> Flags:
    """All but orders that are shown to be beyond every picker, even when taken alone."""
    working = problem.capacity > 0
    size = len(problem.lines.sku) + len(problem.stock.sku) + _OVERHEAD
    # Pickers are judged in groups, the finest that are cheap: one by one, by zone, or all together.
    groupings = [problem.picker_zone, np.zeros_like(problem.picker_zone)]
    if (problem.rack_pin != NONE).any():
        groupings.insert(0, np.arange(problem.picker_count))
    group = next((by for by in groupings if len(np.unique(by)) * size <= _MOST_CELLS), groupings[-1])
    pickable = np.zeros(problem.order_count, bool)
    for number in np.unique(group[working]):
        pickers = working & (group == number)
        limit = np.where(pickers, problem.max_workload + WORKLOAD_TOLERANCE, -np.inf)
        # The two last entries are for the pins NOWHERE and NONE, which are -2 and -1.
        light = problem.workload <= np.append(limit, (-np.inf, limit.max()))[problem.order_pin]
        pickable |= light & problem.lines.within(problem.stock.total(_racks_for(problem, pickers)))
    return pickable


def _racks_for(problem: Problem, pickers: Flags) -> Flags:
    zones = problem.picker_zone[pickers]
    in_reach = np.isin(problem.rack_zone, zones) | (problem.rack_zone == NONE) | (zones == NONE).any()
    usable = in_reach & (problem.rack_pin == NONE) & (len(zones) > 0)
    pinned = np.flatnonzero(problem.rack_pin >= 0)
    usable[pinned] = problem.may_visit(pinned, problem.rack_pin[pinned]) & pickers[problem.rack_pin[pinned]]
    return np.asarray(usable)
