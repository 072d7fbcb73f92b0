"""From an allocation's numbers back to the window's ids."""

import numpy as np

from pickwindow.domain.plan import Pick, PickerWork
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem


def works_of(problem: Problem, allocation: Allocation) -> list[PickerWork]:
    """Where bins leave the sequence free, the racks of the most pressing orders come first."""
    window, precedence, lines = problem.window, problem.precedence, problem.lines
    rack, picker, visit = allocation.visit_rack, allocation.visit_picker, allocation.take_visit
    order = lines.row[allocation.take_line]
    turn = np.argsort(np.lexsort((-precedence.urgency, precedence.rank)))[order]
    first_turn = np.full(len(rack), problem.order_count)
    np.minimum.at(first_turn, visit, turn)
    first_turn[problem.free_at[rack] == picker] = -1
    arrivals = np.lexsort((np.where(problem.limits.has_bins[picker], 0, first_turn), picker))
    takes = np.lexsort((allocation.take_line, turn, np.argsort(arrivals)[visit]))

    columns = order, rack[visit], lines.sku[allocation.take_line], allocation.take_units, picker[visit]
    picks: list[list[Pick]] = [[] for _ in window.pickers]
    for o, r, sku, units, at in zip(*(column[takes].tolist() for column in columns), strict=True):
        picks[at].append(Pick(window.orders[o].id, window.racks[r].id, problem.skus[sku], units))
    racks: list[list[str]] = [[] for _ in window.pickers]
    for r, at in zip(rack[arrivals].tolist(), picker[arrivals].tolist(), strict=True):
        racks[at].append(window.racks[r].id)
    return [
        PickerWork(at.id, tuple(dict.fromkeys(pick.order for pick in own)), tuple(visits), tuple(own))
        for at, visits, own in zip(window.pickers, racks, picks, strict=True)
    ]
