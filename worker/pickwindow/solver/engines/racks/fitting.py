"""Where an order fits on the racks as they stand."""

from pickwindow.solver.engines.racks.ledger import balance, price_of, put_order
from pickwindow.solver.engines.racks.masks import lowest, size_of
from pickwindow.solver.engines.racks.state import State
from pickwindow.solver.kernel.chance import uniform
from pickwindow.solver.kernel.jit import compiled


@compiled
def with_spare(s: State, sku: int, units: int, among: int) -> int:
    mask = rest = among & s.skus[sku].spare
    while rest and units > 1:
        picker = lowest(rest)
        rest ^= 1 << picker
        if balance(s, sku, picker) < units:
            mask ^= 1 << picker
    return mask


@compiled
def fits_at(s: State, order: int) -> int:
    """The pickers whose spare stock covers an order, on top of what it has where it is."""
    mask = s.orders[order].pickers
    for line in range(s.orders[order].first, s.orders[order].end):
        mask = with_spare(s, s.lines[line].sku, s.lines[line].units, mask)
        if not mask:
            break
    return mask


@compiled
def order_price(s: State, order: int, picker: int) -> float:
    return price_of(s, picker, 1, s.orders[order].workload)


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
def try_assign(s: State, order: int) -> bool:
    """Assign an order where that lowers the energy."""
    s.ticks += 3
    mask = fits_at(s, order)
    if mask:
        picker = cheapest(s, order, mask)
        if order_price(s, order, picker) < s.orders[order].weight:
            put_order(s, order, picker)
            return True
    return False
