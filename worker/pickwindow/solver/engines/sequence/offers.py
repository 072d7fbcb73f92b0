"""What the visits in the plan offer to an order, and the picker and stretch of visits that offer most."""

from pickwindow.solver.engines.sequence.ledger import can_pass, has_room, may_visit, relief_of
from pickwindow.solver.engines.sequence.state import LONE_TAKE_RELIEF, NEVER, UP, State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import uniform
from pickwindow.solver.kernel.jit import compiled

EJECTION_PRICE = 0.3
PICKERS_COMPARED = 3


@compiled
def is_on_offer(s: State, visit: int) -> bool:
    row = s.visits[visit]
    return row.uses > 0 or (row.stays and may_visit(s, row.rack, row.picker))


@compiled
def fills_alone(s: State, rack: int, order: int) -> bool:
    filled, row = 0, s.orders[order]
    for cell in range(s.racks[rack].first_cell, s.racks[rack].end_cell):
        for line in range(row.first_line, row.end_line):
            filled += s.cells[cell].sku == s.lines[line].sku and s.cells[cell].left >= s.lines[line].lack
    s.ticks += s.racks[rack].end_cell - s.racks[rack].first_cell
    return filled == row.end_line - row.first_line


@compiled
def gather(s: State, order: int, only: int) -> int:
    """Chains the offers by picker, the rarest line's first. Gives the number of lines that lack units."""
    for picker in range(max(only, 0), s.picker_count if only == NONE else only + 1):
        s.pickers[picker].offer = NONE
        _clear_tally(s, s.pickers[picker].tail)
    count = lacking = 0
    for line in range(s.orders[order].end_line - 1, s.orders[order].first_line - 1, -1):
        if not s.lines[line].lack:
            continue
        lacking += 1
        sku = s.skus[s.lines[line].sku]
        s.ticks += 2 * (sku.end_offered - sku.first_holder) + 4
        for holder in range(sku.first_holder, sku.end_offered):
            cell = s.holders[holder]
            if s.one_rack_only and not fills_alone(s, s.cells[cell].rack, order):
                continue
            visit = s.racks[s.cells[cell].rack].visit
            while visit != NONE:
                picker = s.visits[visit].picker
                if (only == NONE or picker == only) and is_on_offer(s, visit) and count < s.offer_room:
                    offer, at = s.offers[count], s.pickers[picker]
                    offer.line, offer.visit, offer.cell, offer.next, at.offer = (
                        line,
                        visit,
                        cell,
                        at.offer,
                        count,
                    )
                    _tally(s, at.tail, count)
                    count += 1
                visit = s.visits[visit].next
    s.ticks += 3 * count
    return lacking


@compiled
def _clear_tally(s: State, keeper: int) -> None:
    row = s.visits[keeper]
    row.line, row.covered, row.credit, row.has_gap, row.end = NONE, 0, 0.0, False, keeper


@compiled
def _tally(s: State, keeper: int, offer: int) -> None:
    """The offers of one line must come one after another."""
    row, given = s.visits[keeper], s.offers[offer]
    line = s.lines[given.line]
    if row.line != given.line:
        row.line, row.units = given.line, 0
    if row.units < line.lack:
        row.units += s.cells[given.cell].left
        if row.units >= line.lack:
            uses = max(s.visits[given.visit].uses, 1)
            row.covered += 1
            row.credit += line.weight - LONE_TAKE_RELIEF / (uses * (uses + 1))


@compiled
def rate_pickers(s: State, order: int, lacking: int, may_call: bool) -> None:
    """Gives each picker its rating, apart from what it offers; -NEVER if it cannot have the order."""
    row = s.orders[order]
    for picker in range(s.picker_count):
        at = s.pickers[picker]
        at.rating = -NEVER
        if not (may_call or s.visits[at.tail].covered == lacking) or s.only_picker not in (NONE, picker):
            continue
        fits = has_room(s, picker, row.workload)
        is_allowed = s.may_take[row.kind * s.picker_count + picker] and row.workload <= at.max_workload
        if is_allowed and (fits or s.ejections > 0):
            at.rating = s.noise * uniform(s) + s.strict_price * (picker == row.previous_picker)
            at.rating -= s.crowding_price * max(at.load / at.capacity, at.workload / (at.max_workload + 1e-9))
            if not fits:
                at.rating -= EJECTION_PRICE
            elif s.shortfall > 1e-6:
                at.rating += relief_of(s, order, picker)
    s.ticks += 3 * s.picker_count


@compiled
def choose_picker(s: State, lacking: int, may_call: bool) -> int:
    """The best of the rated pickers, which is then struck off, or NONE. Sets the reach."""
    best, best_value, first, last = NONE, -NEVER, NONE, NONE
    compared = 0
    s.stamp += 1
    while compared < PICKERS_COMPARED:
        picker, hope = NONE, best_value
        for other in range(s.picker_count):
            tail = s.visits[s.pickers[other].tail]
            if s.pickers[other].rating + tail.credit > hope + 1e-9 and tail.stamp != s.stamp:
                if s.pickers[other].rating > -NEVER:
                    picker, hope = other, s.pickers[other].rating + tail.credit
        s.ticks += s.picker_count
        if picker == NONE:
            break
        at = s.pickers[picker]
        s.visits[at.tail].stamp = s.stamp
        segment = _best_segment(s, picker, lacking, may_call) if at.has_bins else at.tail
        if segment != NONE:
            compared += 1
            value = at.rating + s.visits[segment].credit
            if value > best_value:
                best, best_value, first, last = picker, value, segment, s.visits[segment].end
    if best != NONE:
        s.pickers[best].rating, s.reach_first, s.reach_last = -NEVER, first, last
    return best


@compiled
def _best_segment(s: State, picker: int, lacking: int, may_call: bool) -> int:
    """A segment is a longest run of visits over which a bin is free."""
    at = s.pickers[picker]
    visit, segment, length = at.head, NONE, 0
    while visit != at.tail:
        row = s.visits[visit]
        row.joins, row.leads = segment, NONE
        if segment != NONE:
            s.visits[segment].end = visit
        if row.gap < at.bins:
            if segment == NONE or not can_pass(s, visit):
                segment = visit
                _clear_tally(s, visit)
            row.leads = segment
            s.visits[segment].has_gap |= not s.visits[row.after].is_free
        else:
            if segment == NONE and row.through < at.bins and visit != at.head:
                row.leads = visit
                _clear_tally(s, visit)
            segment = NONE
        visit = row.after
        length += 1
    if segment != NONE:
        s.visits[segment].end = at.tail

    offer = at.offer
    while offer != NONE:
        row = s.visits[s.offers[offer].visit]
        if row.joins != NONE:
            _tally(s, row.joins, offer)
        if row.leads != NONE and row.leads != row.joins:
            _tally(s, row.leads, offer)
        offer = s.offers[offer].next
        length += 1

    best, best_value, visit = NONE, -NEVER, at.head
    while visit != at.tail:
        row = s.visits[visit]
        if row.leads == visit and (row.covered == lacking or (may_call and row.has_gap)):
            value = row.credit + s.noise * uniform(s)
            if value > best_value:
                best, best_value = visit, value
        visit = row.after
    s.ticks += 4 * length
    return best


@compiled
def reach_around(s: State, first: int, last: int) -> None:
    """Sets the reach to as far as a span can grow. Its order must hold no bin just now."""
    bins = s.pickers[s.visits[first].picker].bins
    grows_back, grows_on = can_pass(s, first), can_pass(s, last)
    if first == last and not grows_on:  # it may end there, or start there
        before = s.visits[first].before
        has_choice = s.visits[before].gap < bins and s.visits[first].gap < bins
        grows_on = uniform(s) < 0.5 if has_choice else s.visits[first].gap < bins
        grows_back = not grows_on
    while grows_back and s.visits[first].before != NONE and s.visits[s.visits[first].before].gap < bins:
        first = s.visits[first].before
        grows_back = can_pass(s, first)
    while grows_on and s.visits[last].after != NONE and s.visits[last].gap < bins:
        last = s.visits[last].after
        grows_on = can_pass(s, last)
    s.reach_first, s.reach_last = first, last


@compiled
def number_reach(s: State) -> None:
    s.stamp += 1
    visit, place = s.reach_first, 0
    while True:
        s.visits[visit].stamp, s.visits[visit].place = s.stamp, place
        if visit == s.reach_last:
            break
        visit = s.visits[visit].after
        place += 1
    s.ticks += 2 * place
