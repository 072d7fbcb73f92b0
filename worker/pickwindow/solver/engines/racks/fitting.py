"""Where an order fits on the racks as they stand."""

from pickwindow.solver.kernel.jit import compiled
from pickwindow.solver.kernel.chance import below, lowest, size_of, uniform
from pickwindow.solver.engines.racks.ledger import GUEST_PRICE, bind_line, price_of, put_order, visit_cost
from pickwindow.solver.engines.racks.state import NOBODY, State

POOL_ONLY = 1  # a pooled order has no picker, so it is filed under the first


@compiled
def with_spare(s: State, sku: int, units: int, among: int) -> int:
    mask = rest = among & s.spare[sku]
    while rest and units > 1:
        picker = lowest(rest)
        rest ^= 1 << picker
        if s.balance[sku * s.columns + picker] < units:
            mask ^= 1 << picker
    return int(mask)


@compiled
def pool_covers(s: State, order: int) -> bool:
    for line in range(s.order_start[order], s.order_start[order + 1]):
        if s.balance[s.line_sku[line] * s.columns + s.picker_count] < s.line_units[line]:
            return False
    return True


@compiled
def fits_at(s: State, order: int) -> int:
    """The pickers whose common spare stock covers an order, on top of what it has where it is."""
    if s.reserving:
        if s.order_picker[order] == NOBODY and not pool_covers(s, order):
            return 0
        if s.pooled[order]:
            return POOL_ONLY if s.order_picker[order] == NOBODY else 0
    if s.binding and s.whole[order]:
        return 0
    mask = s.order_pickers[order]
    for line in range(s.order_start[order], s.order_start[order + 1]):
        mask = with_spare(s, s.line_sku[line], s.line_units[line], mask)
        if not mask:
            break
    return int(mask)


@compiled
def order_price(s: State, order: int, picker: int) -> float:
    return 0.0 if s.reserving and s.pooled[order] else price_of(s, picker, 1, s.workload[order])


@compiled
def cheapest(s: State, order: int, mask: int) -> int:
    best, best_price = lowest(mask), 1e300
    while mask and (best_price < 1e300 or size_of(mask) > 1):
        picker = lowest(mask)
        mask ^= 1 << picker
        price = order_price(s, order, picker) + 0.01 * uniform(s)
        if price < best_price:
            best, best_price = picker, price
    return best


@compiled
def is_bound(s: State, order: int) -> bool:
    if s.binding:
        for line in range(s.order_start[order], s.order_start[order + 1]):
            if s.line_cell[line] != NOBODY:
                return True
    return False


@compiled
def cell_of(s: State, rack: int, sku: int) -> int:
    low, high = s.rack_start[rack], s.rack_start[rack + 1]
    while low < high:
        middle = (low + high) >> 1
        if s.cell_sku[middle] == sku:
            return int(middle)
        low, high = (middle + 1, high) if s.cell_sku[middle] < sku else (low, middle)
    return NOBODY


@compiled
def _can_give(s: State, cell: int, units: int) -> bool:
    picker = s.rack_picker[s.cell_rack[cell]]
    if picker == NOBODY or s.cell_left[cell] < units:
        return False
    return bool(s.balance[s.cell_sku[cell] * s.columns + picker] >= units)


@compiled
def _present_at(s: State, rack: int) -> int:
    return int(s.guests[rack] | 1 << s.rack_picker[rack])


@compiled
def _reach_of(s: State, rack: int) -> int:
    """The pickers that a used rack visits, or may still visit."""
    has_place = size_of(s.guests[rack]) < s.most_guests
    return int(s.rack_pickers[rack]) if has_place else _present_at(s, rack)


@compiled
def _guest_price(s: State, rack: int, picker: int) -> float:
    if _present_at(s, rack) >> picker & 1:
        return 0.0
    return GUEST_PRICE + (s.rack_price * visit_cost(s, rack, picker) if s.by_distance else 0.0)


@compiled
def _place_whole(s: State, order: int) -> bool:
    first, end = s.order_start[order], s.order_start[order + 1]
    start, count = s.holder_start[s.line_sku[first]], s.holder_start[s.line_sku[first] + 1]
    count -= start
    offset = below(s, count)
    s.ticks += count
    for step in range(count):
        rack = s.cell_rack[s.holder_cell[start + (offset + step) % count]]
        if s.rack_picker[rack] == NOBODY:
            continue
        mask = _reach_of(s, rack) & s.order_pickers[order]
        for line in range(first, end):
            cell = cell_of(s, rack, s.line_sku[line])
            if cell == NOBODY or not _can_give(s, cell, s.line_units[line]):
                mask = 0
                break
        if mask:
            picker = cheapest(s, order, mask & _present_at(s, rack) or mask)
            if order_price(s, order, picker) + _guest_price(s, rack, picker) < s.weight[order]:
                for line in range(first, end):
                    bind_line(s, line, cell_of(s, rack, s.line_sku[line]))
                put_order(s, order, picker)
                return True
    return False


@compiled
def _place_as_guest(s: State, order: int) -> bool:
    """Serve the lines that a picker lacks from racks that also visit other pickers."""
    first, end = s.order_start[order], s.order_start[order + 1]
    possible, handy, partly = s.order_pickers[order], s.order_pickers[order], 0
    for line in range(first, end):
        sku, units = s.line_sku[line], s.line_units[line]
        reach = present = with_spare(s, sku, units, s.order_pickers[order])
        s.ticks += s.holder_start[sku + 1] - s.holder_start[sku]
        for holder in range(s.holder_start[sku], s.holder_start[sku + 1]):
            if _can_give(s, s.holder_cell[holder], units):
                reach |= _reach_of(s, s.cell_rack[s.holder_cell[holder]])
                present |= _present_at(s, s.cell_rack[s.holder_cell[holder]])
        possible, handy, partly = possible & reach, handy & present, partly | present
        if not possible:
            return False
    picker = cheapest(s, order, handy or possible & partly or possible)
    if order_price(s, order, picker) > 2 * GUEST_PRICE + s.overload_price:
        picker = cheapest(s, order, possible)
    price = order_price(s, order, picker)
    for line in range(first, end):
        if s.balance[s.line_sku[line] * s.columns + picker] < s.line_units[line]:
            price += _guest_price(s, s.cell_rack[_lender(s, line, picker)], picker)
    if price >= s.weight[order]:
        return False
    for line in range(first, end):
        if s.balance[s.line_sku[line] * s.columns + picker] < s.line_units[line]:
            bind_line(s, line, _lender(s, line, picker))
    put_order(s, order, picker)
    return True


@compiled
def _lender(s: State, line: int, picker: int) -> int:
    best, best_price = NOBODY, 1e300
    for holder in range(s.holder_start[s.line_sku[line]], s.holder_start[s.line_sku[line] + 1]):
        cell = s.holder_cell[holder]
        if _can_give(s, cell, s.line_units[line]) and _reach_of(s, s.cell_rack[cell]) >> picker & 1:
            price = _guest_price(s, s.cell_rack[cell], picker)
            if price < best_price:
                best, best_price = cell, price
    return best


@compiled
def try_place(s: State, order: int) -> bool:
    """Place a waiting order where that lowers the energy."""
    s.ticks += 3
    mask = fits_at(s, order)
    if mask:
        picker = cheapest(s, order, mask)
        if order_price(s, order, picker) < s.weight[order]:
            put_order(s, order, picker)
            return True
    if not s.binding or (s.reserving and (s.pooled[order] or not pool_covers(s, order))):
        return False
    if s.whole[order]:
        return _place_whole(s, order)
    return s.most_guests > 0 and _place_as_guest(s, order)
