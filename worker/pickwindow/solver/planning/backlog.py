"""Why each waiting order waits."""

from pickwindow.domain.leftovers import Leftovers, Pickers, Supply, short_skus
from pickwindow.domain.plan import BacklogEntry
from pickwindow.domain.window import Order, Window


def explain(window: Window, waiting: list[Order], leftovers: Leftovers) -> tuple[BacklogEntry, ...]:
    pickers = {picker.id for picker in window.pickers}
    return tuple([_entry(order, leftovers, order.pinned_to in pickers) for order in waiting])


def _entry(order: Order, leftovers: Leftovers, is_pin_known: bool) -> BacklogEntry:
    """Where several reasons are true, the one that is hardest to cure."""
    if missing := short_skus(order, leftovers.in_stock):
        return BacklogEntry(order.id, "out_of_stock", missing)
    pickers = leftovers.open_to(order)
    if order.pinned_to is not None:
        skus, cause = (
            _pin_cause(order, leftovers, pickers) if is_pin_known else ((), "is not in the snapshot")
        )
        return BacklogEntry(order.id, "pin_not_met", skus, f"Picker {order.pinned_to!r} {cause}.")
    if taken := short_skus(order, leftovers.left):
        return BacklogEntry(order.id, "stock_taken", taken)
    if not pickers:
        return BacklogEntry(order.id, "no_capacity")
    if able := leftovers.in_reach.filling(order, pickers):
        return BacklogEntry(order.id, "racks_not_chosen", _lacking(order, leftovers.at_hand, able))
    return BacklogEntry(order.id, "stock_out_of_reach", _lacking(order, leftovers.in_reach, pickers))


def _pin_cause(order: Order, leftovers: Leftovers, picker: Pickers) -> tuple[tuple[str, ...], str]:
    if not picker:
        return (), "has no room for it"
    if skus := short_skus(order, leftovers.left):
        return skus, "cannot fill it: other orders take the stock"
    if skus := _lacking(order, leftovers.in_reach, picker):
        return (
            skus,
            "cannot get the stock: the racks are in another zone, pinned elsewhere or at other pickers",
        )
    return _lacking(order, leftovers.at_hand, picker), "would need more racks for it"


def _lacking(order: Order, supply: Supply, pickers: Pickers) -> tuple[str, ...]:
    """The SKUs that one of the pickers lacks: one that has as many of the order's first lines as any."""
    lacking = []
    for sku, units in order.lines.items():
        if having := pickers & supply.having(sku, units):
            pickers = having
        else:
            lacking.append(sku)
    return tuple(lacking)
