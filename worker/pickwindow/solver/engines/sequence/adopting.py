"""Loads the listed allocation into an empty state, as far as it keeps the rules."""

from pickwindow.solver.engines.sequence.filling import call_rack, take
from pickwindow.solver.engines.sequence.journal import begin, conclude, enqueue
from pickwindow.solver.engines.sequence.ledger import (
    add_visit,
    assign,
    cell_of,
    drop_if_empty,
    has_room,
    hold_bin,
    may_visit,
    shortfall_of,
)
from pickwindow.solver.engines.sequence.placing import is_split, recreate
from pickwindow.solver.engines.sequence.reach import reach_around
from pickwindow.solver.engines.sequence.state import DOWN, UP, State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.jit import compiled


@compiled
def add_standing_visit(s: State, rack: int, picker: int) -> int:
    """At the end of the sequence, and on offer while it is empty."""
    visit = add_visit(s, rack, s.visits[s.pickers[picker].tail].before)
    s.visits[visit].stays = True
    s.visits[visit].place = s.visits[s.visits[visit].before].place + 1
    return visit


@compiled
def drop_standing_visits(s: State) -> None:
    for visit in range(2 * s.picker_count, s.visit_count):
        s.visits[visit].stays = s.visits[visit].is_free
        drop_if_empty(s, visit)


@compiled
def adopt(s: State) -> None:
    """The listed visits begin, at each picker, with the racks that are there already.

    The takes are sorted by line, and `task_orders` has the picked orders, with the open ones first.
    """
    for picker in range(s.picker_count):
        s.shortfall += shortfall_of(s, picker, s.pickers[picker].load, 0.0)
    for listed in range(s.visits_listed):
        visit = s.visits[add_standing_visit(s, s.visit_rack[listed], s.visit_picker[listed])]
        if s.visit_is_free[listed]:
            visit.is_free, visit.price = True, 0.0
    for order in range(s.order_count):
        row = s.orders[order]
        if row.open_at != NONE and s.pickers[row.open_at].has_bins:
            row.first, row.last = s.pickers[row.open_at].head, s.pickers[row.open_at].tail
            hold_bin(s, order, UP)
    # First the orders that the listed sequence has bins for, then the others with visits of their own.
    for round_ in range(3):
        for index in range(s.task_order_count):
            order = s.task_orders[index]
            if s.orders[order].picker == NONE:
                begin(s)
                conclude(s, _adopt_order(s, order, round_))
    drop_standing_visits(s)


@compiled
def _adopt_order(s: State, order: int, round_: int) -> bool:
    """In the last round, what the listed takes no longer give is found elsewhere."""
    row, picker = s.orders[order], s.order_picker[order]
    at = s.pickers[picker]
    if not (s.may_take[row.kind * s.picker_count + picker] and has_room(s, picker, row.workload)):
        return False
    enqueue(s, order)
    hold_bin(s, order, DOWN)
    assign(s, order, picker)
    row.first = row.last = at.head if at.has_bins and row.open_at != NONE else NONE
    needs_own_visits = round_ > 0 and at.has_bins
    if needs_own_visits:
        end = at.tail if row.open_at == NONE else at.head
        reach_around(s, end, end)
    lack, listed = 0, _first_listed(s, row.first_line)
    while listed < s.takes_listed and s.take_line[listed] < row.end_line:
        line, visit = s.take_line[listed], 2 * s.picker_count + s.take_visit[listed]
        rack = s.visits[visit].rack
        cell = cell_of(s, rack, s.lines[line].sku)
        if cell != NONE and s.cells[cell].left and s.lines[line].lack and may_visit(s, rack, picker):
            visit = call_rack(s, order, rack) if needs_own_visits else visit
            if visit != NONE:
                take(s, line, visit, cell, min(s.take_units[listed], s.lines[line].lack))
        listed += 1
    for line in range(row.first_line, row.end_line):
        lack += s.lines[line].lack
    hold_bin(s, order, UP)
    if row.first != NONE and not _has_bins_for(s, order):
        return False
    if lack:
        s.only_picker = picker
        return round_ == 2 and recreate(s) and row.picker != NONE
    row.is_split = row.wants_one_rack and is_split(s, order)
    return True


@compiled
def _first_listed(s: State, line: int) -> int:
    low, high = 0, s.takes_listed
    while low < high:
        middle = (low + high) >> 1
        if s.take_line[middle] < line:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _has_bins_for(s: State, order: int) -> bool:
    visit, bins = s.orders[order].first, s.pickers[s.orders[order].picker].bins
    while True:
        row = s.visits[visit]
        if row.gap > bins or row.through + (row.singles > 0) > bins:
            return False
        if visit == s.orders[order].last:
            return True
        visit = row.after
