"""A move's changes, written down as they are made, so that it can be kept or undone."""

from pickwindow.solver.engines.sequence.ledger import (
    assign,
    drop_if_empty,
    hold_bin,
    link_take,
    unlink_take,
)
from pickwindow.solver.engines.sequence.state import DOWN, NEVER, UP, State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.jit import compiled


@compiled
def begin(s: State) -> None:
    s.energy, s.limit = 0.0, NEVER
    s.old_cost, s.old_shortfall, s.old_overload = s.cost, s.shortfall, s.overload
    s.old_overlap = s.overlap
    s.queue_length = s.touched_count = s.changed_count = s.new_count = 0
    s.only_picker = s.banned_rack = s.favoured_rack = NONE
    s.ticks += 20


@compiled
def worth(s: State, order: int) -> float:
    row = s.orders[order]
    return 0.0 if row.group == NONE else s.groups[row.group].weight + s.work_price * row.work


@compiled
def penalty(s: State, order: int) -> float:
    """For waiting, for leaving its picker in a replan, and for being split."""
    row = s.orders[order]
    has_moved = row.previous_picker != NONE and row.picker != row.previous_picker
    return (worth(s, order) if row.picker == NONE else 0.0) + s.strict_price * (has_moved + 2 * row.is_split)


@compiled
def enqueue(s: State, order: int) -> None:
    """Comes before any change to an order."""
    row = s.orders[order]
    if not row.is_touched:
        row.is_touched, row.was_split = True, row.is_split
        row.old_picker, row.old_first, row.old_last = row.picker, row.first, row.last
        s.touched[s.touched_count] = order
        s.touched_count += 1
    if not row.is_queued:
        s.energy -= penalty(s, order)
        row.is_queued, row.is_split = True, False
        s.queue[s.queue_length] = order
        s.queue_length += 1


@compiled
def make_take(s: State, line: int, visit: int, cell: int, units: int) -> bool:
    take = s.spare_take
    if take != NONE:
        s.spare_take = s.takes[take].next
    elif s.take_count < s.take_room:
        take = s.take_count
        s.take_count += 1
    else:
        return False
    row = s.takes[take]
    row.line, row.visit, row.cell, row.units, row.is_new = line, visit, cell, units, True
    s.changed_takes[s.changed_count] = take
    s.changed_count += 1
    link_take(s, take)
    return True


@compiled
def _drop_take(s: State, take: int) -> None:
    unlink_take(s, take)
    if not s.takes[take].is_new:
        s.changed_takes[s.changed_count] = take
        s.changed_count += 1


@compiled
def drop_takes(s: State, order: int) -> None:
    """Leaves the order with nothing and nowhere. It must hold no bin."""
    row = s.orders[order]
    for line in range(row.first_line, row.end_line):
        while s.lines[line].first_take != NONE:
            _drop_take(s, s.lines[line].first_take)
    row.first = row.last = NONE
    assign(s, order, NONE)


@compiled
def lift(s: State, order: int) -> None:
    """Queues the order, to be placed afresh."""
    enqueue(s, order)
    hold_bin(s, order, DOWN)
    drop_takes(s, order)


@compiled
def strip(s: State, take: int) -> None:
    """Queues the take's order, which stays at its picker with its other takes."""
    order = s.lines[s.takes[take].line].order
    row, visit = s.orders[order], s.takes[take].visit
    enqueue(s, order)
    is_at_an_end = visit in (row.first, row.last)
    if is_at_an_end:
        hold_bin(s, order, DOWN)
    _drop_take(s, take)
    if is_at_an_end:
        _shrink_span(s, order)
        hold_bin(s, order, UP)


@compiled
def _shrink_span(s: State, order: int) -> None:
    row = s.orders[order]
    s.stamp += 1
    for line in range(row.first_line, row.end_line):
        take = s.lines[line].first_take
        while take != NONE:
            s.visits[s.takes[take].visit].stamp = s.stamp
            take = s.takes[take].next
    s.ticks += row.end_line - row.first_line
    while row.last != row.first and s.visits[row.last].stamp != s.stamp:
        row.last = s.visits[row.last].before
    if row.open_at == NONE:
        while row.first != row.last and s.visits[row.first].stamp != s.stamp:
            row.first = s.visits[row.first].after
        if s.visits[row.first].stamp != s.stamp:
            row.first = row.last = NONE


@compiled
def conclude(s: State, is_kept: bool) -> bool:
    if is_kept:
        _commit(s)
    else:
        _undo(s)
    _clear_away(s)
    return is_kept


@compiled
def _undo(s: State) -> None:
    for index in range(s.touched_count):
        hold_bin(s, s.touched[index], DOWN)
    for index in range(s.changed_count):
        take = s.takes[s.changed_takes[index]]
        if take.is_new and take.is_linked:
            unlink_take(s, s.changed_takes[index])
    for index in range(s.changed_count):
        if not s.takes[s.changed_takes[index]].is_new:
            link_take(s, s.changed_takes[index])
    for index in range(s.touched_count):
        order = s.touched[index]
        row = s.orders[order]
        if row.picker != row.old_picker:
            assign(s, order, row.old_picker)
        row.first, row.last, row.is_split = row.old_first, row.old_last, row.was_split
        row.is_touched = row.is_queued = False
        hold_bin(s, order, UP)
    s.cost, s.shortfall, s.overload, s.overlap = s.old_cost, s.old_shortfall, s.old_overload, s.old_overlap


@compiled
def _commit(s: State) -> None:
    for index in range(s.touched_count):
        order = s.touched[index]
        row = s.orders[order]
        row.is_touched = row.is_queued = False
        if row.picker != row.old_picker or row.is_split != row.was_split:
            _count(s, order, row.old_picker, row.was_split, DOWN)
            _count(s, order, row.picker, row.is_split, UP)
            file_order(s, order)
        appraise(s, order)


@compiled
def _clear_away(s: State) -> None:
    for index in range(s.changed_count):
        row = s.takes[s.changed_takes[index]]
        row.is_new = False
        if not row.is_linked:
            drop_if_empty(s, row.visit)
            row.next, s.spare_take = s.spare_take, s.changed_takes[index]
    for index in range(s.new_count):
        drop_if_empty(s, s.new_visits[index])


@compiled
def _count(s: State, order: int, picker: int, is_split: bool, step: int) -> None:
    row, now = s.orders[order], s.now[0]
    if picker == NONE:
        return
    for place in range(order * s.class_count, (order + 1) * s.class_count):
        level = s.levels[place]
        if level != NONE and not (is_split and level == s.unsplit_level):
            s.counts[level] += step
    if row.group != NONE:
        s.groups[row.group].placed += step
    now.kept += step * (picker == row.previous_picker)
    now.extras += step * row.is_extra
    now.urgency += step * row.urgency


@compiled
def file_order(s: State, order: int) -> None:
    row = s.orders[order]
    waits = row.picker == NONE and row.group != NONE
    if waits != (row.place < s.waiting_count):
        edge = s.waiting_count - (not waits)
        s.waiting_count = edge + waits
        other = s.by_state[edge]
        s.by_state[edge], s.by_state[row.place] = order, other
        s.orders[other].place, row.place = row.place, edge


@compiled
def appraise(s: State, order: int) -> None:
    """A rack appeals by the lines that it could serve: of waiting orders, and at weak visits."""
    row = s.orders[order]
    for number in range(row.first_line, row.end_line):
        line = s.lines[number]
        appeal = 0.0
        if line.first_take != NONE:
            visit = s.visits[s.takes[line.first_take].visit]
            share = line.mass / visit.mass
            appeal = visit.price * share**2 if share > 0.26 else 0.0
        elif row.group != NONE:
            appeal = line.pull
        s.skus[line.sku].appeal += appeal - line.appeal
        s.skus[line.sku].appeal_units += line.units * (int(appeal > 0) - int(line.appeal > 0))
        line.appeal = appeal
    s.ticks += 2 * (row.end_line - row.first_line)
