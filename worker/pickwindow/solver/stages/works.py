"""From an allocation to each picker's work: the most pressing orders early, and ids in place of numbers."""

from dataclasses import replace

import numpy as np

from pickwindow.domain.plan import Pick, PickerWork
from pickwindow.solver.kernel.arrays import NONE, Ints
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem


def pressing_first(problem: Problem, allocation: Allocation) -> Allocation:
    """For no more trips. Runs of visits that no open bin ties together may change places, and direction."""
    rack, picker, visit = allocation.visit_rack, allocation.visit_picker, allocation.take_visit
    order, places = problem.lines.row[allocation.take_line], np.arange(len(rack))
    first, last = np.full(problem.order_count, len(rack)), np.full(problem.order_count, NONE)
    np.minimum.at(first, order, visit)
    np.maximum.at(last, order, visit)
    # The head of a sequence stays: the free visits, and those that empty the bins that are open at the start.
    has_bins, is_open = problem.limits.has_bins[picker], problem.open_at[order] != NONE
    is_head = allocation.free_visits(problem)
    is_head[visit[is_open & has_bins[visit]]] = True
    reach = places.copy()
    np.maximum.at(reach, visit, np.where(has_bins[visit], last[order], visit))
    np.maximum.at(reach, np.searchsorted(picker, picker[is_head]), places[is_head])
    starts = np.flatnonzero(np.append(NONE, np.maximum.accumulate(reach))[:-1] < places)
    ends, run = np.append(starts[1:], len(rack)) - 1, np.searchsorted(starts, places, side="right") - 1

    queue, turn = _queue(problem), np.full(len(starts), problem.order_count - 1)
    np.minimum.at(turn, run[visit], np.argsort(queue)[order])
    is_reversed = first[queue[turn]] + last[queue[turn]] > starts + ends
    turn[run[is_head]], is_reversed[run[is_head]] = NONE, False
    arrivals = np.lexsort((np.where(is_reversed[run], -places, places), run, turn[run], picker))
    rack, picker = rack[arrivals], picker[arrivals]
    is_new = np.diff(rack * problem.picker_count + picker, prepend=NONE) != 0
    visit = (np.cumsum(is_new) - 1)[np.argsort(arrivals)][visit]
    return replace(allocation, visit_rack=rack[is_new], visit_picker=picker[is_new], take_visit=visit)


def works_of(problem: Problem, allocation: Allocation) -> list[PickerWork]:
    window, line, visit = problem.window, allocation.take_line, allocation.take_visit
    rack, picker, order = allocation.visit_rack, allocation.visit_picker, problem.lines.row[line]
    takes = np.lexsort((line, np.argsort(_queue(problem))[order], visit))
    columns = order, rack[visit], problem.lines.sku[line], allocation.take_units, picker[visit]
    picks: list[list[Pick]] = [[] for _ in window.pickers]
    for o, r, sku, units, at in zip(*(column[takes].tolist() for column in columns), strict=True):
        picks[at].append(Pick(window.orders[o].id, window.racks[r].id, problem.skus[sku], units))
    racks: list[list[str]] = [[] for _ in window.pickers]
    for r, at in zip(rack.tolist(), picker.tolist(), strict=True):
        racks[at].append(window.racks[r].id)
    return [
        PickerWork(at.id, tuple(dict.fromkeys(pick.order for pick in own)), tuple(visits), tuple(own))
        for at, visits, own in zip(window.pickers, racks, picks, strict=True)
    ]


def _queue(problem: Problem) -> Ints:
    """The orders, most pressing first."""
    return np.lexsort((-problem.precedence.urgency, problem.precedence.rank))
