"""The reach: the visits of one picker that an order can take from, and what they offer to its lines."""

from pickwindow.solver.engines.sequence.ledger import can_pass, cell_of, joining_price, may_visit
from pickwindow.solver.engines.sequence.state import BIN_PRICE, NEVER, State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import uniform
from pickwindow.solver.kernel.jit import compiled

MOST_FULL_GAPS = 4  # that a span may grow over on each side, with leeway
GOOD_ENOUGH = 0.3  # the price of an offer that ends a quick look
PART_PRICE = 0.1  # of a take that leaves its line short


@compiled
def is_on_offer(s: State, visit: int) -> bool:
    row = s.visits[visit]
    return row.uses > 0 or (row.stays and may_visit(s, row.rack, row.picker))


@compiled
def fills_alone(s: State, rack: int, order: int) -> bool:
    for line in range(s.orders[order].first_line, s.orders[order].end_line):
        cell = cell_of(s, rack, s.lines[line].sku)
        s.ticks += 4
        if cell == NONE or s.cells[cell].left < s.lines[line].lack:
            return False
    return True


@compiled
def reach_around(s: State, first: int, last: int) -> None:
    """Sets the reach to as far as a span can grow. Its order must hold no bin just now."""
    s.stamp += 1
    s.reach_picker, s.reach_length = s.visits[first].picker, 0
    s.reach_first = s.reach_last = first
    if not s.pickers[s.reach_picker].has_bins:  # it is then all of the picker's visits, and is not listed
        s.visits[first].stamp = s.stamp
        return
    bins = s.pickers[s.reach_picker].bins
    most = bins + s.leeway
    grows_back, grows_on = can_pass(s, first), can_pass(s, last)
    if first == last and not grows_on:  # it may end there, or start there
        before = s.visits[first].before
        has_choice = s.visits[before].gap < most and s.visits[first].gap < most
        grows_on = uniform(s) < 0.5 if has_choice else s.visits[first].gap < most
        grows_back = not grows_on
    full_gaps = 0
    while grows_back and s.visits[first].before != NONE and s.visits[s.visits[first].before].gap < most:
        first = s.visits[first].before
        full_gaps += s.visits[first].gap >= bins
        grows_back = can_pass(s, first) and full_gaps < MOST_FULL_GAPS
    is_past_span, length, place, full_gaps = False, 0, 0.0, 0
    bin_price = BIN_PRICE / bins
    while True:
        row = s.visits[first]
        row.stamp, row.place, s.reach[length], s.reach_racks[length] = s.stamp, place, first, row.rack
        length += 1
        if is_past_span:
            grows_on = can_pass(s, first) and full_gaps < MOST_FULL_GAPS
        is_past_span |= first == last
        if is_past_span and not (grows_on and row.after != NONE and row.gap < most):
            break
        place += bin_price + s.overlap_price * (row.gap >= bins)
        full_gaps += is_past_span and row.gap >= bins
        first = row.after
    s.reach_length, s.reach_first, s.reach_last = length, s.reach[0], first
    s.ticks += 10 + 4 * length


@compiled
def is_in_reach(s: State, visit: int) -> bool:
    row = s.visits[visit]
    return row.stamp == s.stamp if s.reach_length else row.picker == s.reach_picker


@compiled
def beyond_span(s: State, place: float) -> float:
    """The price of holding the order's bin up to the place."""
    return 0.0 if s.span_start == NEVER else max(0.0, s.span_start - place, place - s.span_end)


@compiled
def widen_span(s: State, visit: int) -> None:
    if s.reach_length:
        s.span_start, s.span_end = (
            min(s.span_start, s.visits[visit].place),
            max(s.span_end, s.visits[visit].place),
        )


@compiled
def find_offer(s: State, line: int, is_quick: bool) -> bool:
    """Sets the best offer in reach. It looks through the reach or the SKU's holders, whichever are fewer."""
    number = s.lines[line].sku
    sku = s.skus[number]
    s.offer_price, holders = NEVER, sku.end_offered - sku.first_holder
    if 0 < s.reach_length < 3 * holders:
        for place in range(s.reach_length):
            cell = NONE if s.reach_racks[place] == NONE else cell_of(s, s.reach_racks[place], number)
            if cell != NONE and s.cells[cell].left and _weigh(s, line, s.reach[place], cell) and is_quick:
                break
        s.ticks += 4 + 2 * s.reach_length
    else:
        for holder in range(sku.first_holder, sku.end_offered):
            cell = s.holders[holder]
            visit = s.racks[s.cells[cell].rack].visit
            while visit != NONE:
                if is_in_reach(s, visit) and _weigh(s, line, visit, cell) and is_quick:
                    return True
                visit = s.visits[visit].next
                s.ticks += 4
    return s.offer_price < (s.lines[line].weight if s.leeway else NEVER)


@compiled
def _weigh(s: State, line: int, visit: int, cell: int) -> bool:
    """Keeps the offer if it is the best so far, and says whether it is good enough."""
    row, order = s.lines[line], s.lines[line].order
    if not is_on_offer(s, visit) or (s.one_rack_only and not fills_alone(s, s.cells[cell].rack, order)):
        return False
    fills = s.cells[cell].left >= row.lack
    price = joining_price(s, visit, row.mass) + PART_PRICE * (not fills) + 0.25 * s.noise * uniform(s)
    price += beyond_span(s, s.visits[visit].place)
    if price < s.offer_price:
        s.offer_price, s.offer_visit, s.offer_cell = price, visit, cell
    s.ticks += 10
    return fills and price < GOOD_ENOUGH
