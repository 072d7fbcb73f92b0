"""Fills an order's lines at its picker: from the visits in reach, and then by calling racks."""

from pickwindow.solver.engines.sequence.journal import make_take
from pickwindow.solver.engines.sequence.ledger import (
    add_visit,
    added_cost,
    cell_of,
    lightness,
    may_visit,
)
from pickwindow.solver.engines.sequence.reach import (
    beyond_span,
    fills_alone,
    find_offer,
    is_in_reach,
    is_on_offer,
    widen_span,
)
from pickwindow.solver.engines.sequence.state import BIN_PRICE, DOWN, NEVER, UP, State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import below, uniform
from pickwindow.solver.kernel.jit import compiled

QUEUED_SHARE = 0.7  # of a line's weight, if its order is not the one being placed


@compiled
def fill(s: State, order: int, limit: float) -> bool:
    """Fails, half done, where stock is out of reach or a rack would take the energy past the limit."""
    row, s.short_line = s.orders[order], NONE
    s.span_start, s.span_end = NEVER, -NEVER
    if row.first != NONE:
        widen_span(s, row.first)
        widen_span(s, row.last)
    for line in range(row.first_line, row.end_line):
        while s.lines[line].lack and find_offer(s, line, False):
            if not _take_from(s, line, row.end_line if s.one_rack_only else line + 1, s.offer_visit):
                return False
    for line in range(row.first_line, row.end_line):
        while s.lines[line].lack:
            if s.energy + least_price(s, s.lines[line].mass) > limit:
                return False
            rack = choose_rack(s, line, row.picker)
            if rack == NONE:
                s.short_line = line
                return False
            visit = call_rack(s, order, rack)
            if visit == NONE or not _take_from(s, line, row.end_line, visit) or s.energy > limit:
                return False
    return True


@compiled
def _take_from(s: State, first_line: int, end_line: int, visit: int) -> bool:
    for line in range(first_line, end_line):
        cell = cell_of(s, s.visits[visit].rack, s.lines[line].sku) if s.lines[line].lack else NONE
        if cell != NONE and s.cells[cell].left and not take(s, line, visit, cell, s.lines[line].lack):
            return False
    return True


@compiled
def least_price(s: State, mass: float) -> float:
    return 1 - lightness(mass) if s.count_trips and not s.by_distance else 0.0


@compiled
def take(s: State, line: int, visit: int, cell: int, units: int) -> bool:
    """At most so many units. Widens the order's span, without holding a bin for it yet."""
    row = s.orders[s.lines[line].order]
    if s.pickers[row.picker].has_bins:
        if row.first == NONE or s.visits[visit].place < s.visits[row.first].place:
            row.first = visit
        if row.last == NONE or s.visits[visit].place > s.visits[row.last].place:
            row.last = visit
    widen_span(s, visit)
    return make_take(s, line, visit, cell, min(units, s.cells[cell].left))


@compiled
def choose_rack(s: State, line: int, picker: int) -> int:
    """Of some holders of the line's SKU, the one that gives most for its cost, to others too."""
    order, sku = s.lines[line].order, s.skus[s.lines[line].sku]
    _want(s, order, picker, UP)
    count = sku.end_holder - sku.first_holder
    best, best_value, compared, start = NONE, -NEVER, 0, below(s, count)
    for step in range(-1, count):
        if step >= 0:
            cell = s.holders[sku.first_holder + (start + step) % count]
        else:
            cell = NONE if s.favoured_rack == NONE else cell_of(s, s.favoured_rack, s.lines[line].sku)
        s.ticks += 2
        if cell == NONE or not s.cells[cell].left:
            continue
        rack = s.cells[cell].rack
        if rack == s.banned_rack or not may_visit(s, rack, picker):
            continue
        if s.one_rack_only and not fills_alone(s, rack, order):
            continue
        if step < 0:
            best = rack
            break
        gain = _gain_of(s, rack) - 0.7 * (s.cells[cell].left < s.lines[line].lack) * s.lines[line].weight
        value = gain * (1 + s.noise * uniform(s)) / (0.2 + added_cost(s, rack, picker) / s.cost_unit)
        if value > best_value:
            best, best_value = rack, value
        compared += 1
        if compared == s.racks_compared:
            break
    _want(s, order, picker, DOWN)
    return best


@compiled
def _want(s: State, order: int, picker: int, step: int) -> None:
    """UP marks the SKUs that the order and the queued ones lack, and DOWN clears the marks."""
    for index in range(-1, s.queue_length):
        row = s.orders[order if index < 0 else s.queue[index]]
        share = 1.0 if index < 0 else QUEUED_SHARE
        if row.picker == NONE:
            share *= 2 / (1 + row.end_line - row.first_line)
        elif row.picker != picker:
            continue
        for number in range(row.first_line, row.end_line):
            line = s.lines[number]
            if line.lack:
                s.skus[line.sku].wanted = s.skus[line.sku].wanted + share * line.weight if step > 0 else 0.0
        s.ticks += row.end_line - row.first_line


@compiled
def _gain_of(s: State, rack: int) -> float:
    wanted = appeal = 0.0
    for cell in range(s.racks[rack].first_cell, s.racks[rack].end_cell):
        left, sku = s.cells[cell].left, s.skus[s.cells[cell].sku]
        wanted += sku.wanted * (left > 0)
        appeal += sku.appeal * min(1.0, left / (sku.appeal_units + 1e-9))
    s.ticks += 2 * (s.racks[rack].end_cell - s.racks[rack].first_cell)
    return wanted + s.appeal_share * appeal


@compiled
def call_rack(s: State, order: int, rack: int) -> int:
    """A visit by the rack within the reach, or NONE if there is no gap for it."""
    picker = s.orders[order].picker
    at = s.pickers[picker]
    visit = s.racks[rack].visit
    while visit != NONE:
        row = s.visits[visit]
        if is_in_reach(s, visit) and is_on_offer(s, visit):
            return visit
        visit = row.next
    before = _best_gap(s) if at.has_bins else s.visits[at.tail].before
    visit = NONE if before == NONE else add_visit(s, rack, before)
    if visit != NONE:
        row = s.visits[visit]
        row.stamp, row.place = s.stamp, (s.visits[before].place + s.visits[row.after].place) / 2
        s.new_visits[s.new_count] = visit
        s.new_count += 1
    return visit


@compiled
def _best_gap(s: State) -> int:
    """Near the order's span, and best where a visit was just emptied: its orders can all get there."""
    bins = s.pickers[s.reach_picker].bins
    best, best_price, visit = NONE, NEVER, s.reach_first
    while visit != s.reach_last:
        row, after = s.visits[visit], s.visits[s.visits[visit].after]
        if not after.is_free:
            price = beyond_span(s, (row.place + after.place) / 2)
            price += BIN_PRICE * row.gap / bins + s.overlap_price * (row.gap >= bins)
            is_by_emptied = (row.rack != NONE and not row.uses) or (after.rack != NONE and not after.uses)
            price += (0.1 * s.noise - 0.2 * is_by_emptied * (s.queue_length > 0)) * uniform(s)
            if price < best_price:
                best, best_price = visit, price
        visit = row.after
        s.ticks += 3
    return best
