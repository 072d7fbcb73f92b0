"""What passes from a site's window to its next: the backlog, and warnings where the two do not fit.

After a plan, keep `handover_of(window, plan)`. Before solving the next window, call `take_over` with it.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from pickwindow.domain.bins import with_usable_bins
from pickwindow.domain.plan import Plan
from pickwindow.domain.warnings import Trouble, warnings_of
from pickwindow.domain.window import Order, Window


@dataclass(frozen=True, slots=True)
class Handover:
    """What a planned window leaves. The defaults stand for no earlier window."""

    backlog: tuple[Order, ...] = ()  # each one window older
    assigned: Mapping[str, int] = field(default_factory=dict)  # by id, the windows that each had waited
    ends_at: datetime | None = None
    carried_backlog: bool = False  # the window had `carry_backlog`, so its sender relies on it


def carried(order: Order) -> Order:
    return replace(order, windows_waited=order.windows_waited + 1)


def orders_to_carry(window: Window, plan: Plan) -> tuple[Order, ...]:
    """An invalid order is not among the window's orders, so it is not carried."""
    waiting = {entry.order for entry in plan.backlog}
    orders = (carried(order) for order in window.orders if order.id in waiting)
    # The maker of such a plan carried no pins, and the window after it was planned without them.
    return tuple(map(_unpinned, orders) if plan.predates_trips else orders)


def handover_of(window: Window, plan: Plan) -> Handover:
    """`window` is as it was planned, with what it took over."""
    picked = {order for work in plan.pickers for order in work.orders}
    assigned = {order.id: order.windows_waited for order in window.orders if order.id in picked}
    return Handover(orders_to_carry(window, plan), assigned, window.ends_at, window.carry_backlog)


def take_over(window: Window, last: Handover) -> Window:
    """The window with the last backlog, if it has `carry_backlog`, and with the warnings of a carry chain.

    Set `previous` first: a replan does not age the backlog, and may send assigned orders again.
    """
    if not (window.carry_backlog or last.carried_backlog):
        return window
    window = replace(window, warnings=window.warnings + warnings_of(_troubles(window, last)))
    if not window.carry_backlog:
        return window
    if window.is_replan:
        orders = tuple(_having_waited(order, last.assigned.get(order.id, 0)) for order in window.orders)
        window = replace(window, orders=orders)
    return with_backlog(window, last.backlog, last.ends_at)


def with_backlog(window: Window, backlog: Iterable[Order], last_end: datetime | None = None) -> Window:
    """The window with the carried orders before its own, less those carried ones that it cancels.

    An id that is sent again keeps the new version, even an invalid one, and the longer wait, so amending an
    order never sends it to the back of the queue. A carried order keeps its pin and bin while its picker is
    there. It does not age in a replan, or if the window ends when the last one did.
    """
    gone = {*window.cancelled_orders, *window.invalid_orders}
    pickers = {None, *(picker.id for picker in window.pickers)}
    no_time_passed = window.is_replan or (last_end is not None and last_end == window.ends_at)
    orders: dict[str, Order] = {}
    freed = []
    for order in (order for order in backlog if order.id not in gone):
        if no_time_passed:
            order = replace(order, windows_waited=max(0, order.windows_waited - 1))
        if order.pinned_to not in pickers:
            freed += [order.id] * (order.bin is not None)
            order = _unpinned(order)
        orders[order.id] = order
    only_carried = orders.keys() - {order.id for order in window.orders}
    for order in window.orders:
        orders[order.id] = _having_waited(order, orders[order.id].windows_waited if order.id in orders else 0)
    trouble = "Carried orders that were open in a bin of a picker that has gone, and may go to any picker"
    warnings = warnings_of([(trouble, [order for order in freed if order in only_carried])])
    merged = replace(window, orders=tuple(orders.values()), warnings=window.warnings + warnings)
    return with_usable_bins(merged, yielding=only_carried)


def replan_warnings(window: Window, taken: Iterable[Order]) -> tuple[str, ...]:
    """`taken` are the carried orders that the replaced plan assigned. They are easily forgotten."""
    named = _named_orders(window)
    trouble = "Carried orders of the replaced plan that this snapshot lacks, and so count as picked"
    return warnings_of([(trouble, [order.id for order in taken if order.id not in named])])


def _named_orders(window: Window) -> set[str]:
    return {*window.cancelled_orders, *window.invalid_orders, *(order.id for order in window.orders)}


def _unpinned(order: Order) -> Order:
    return replace(order, pinned_to=None, bin=None)


def _having_waited(order: Order, windows: int) -> Order:
    return replace(order, windows_waited=windows) if windows > order.windows_waited else order


def _troubles(window: Window, last: Handover) -> Iterator[Trouble]:
    cancelled = dict.fromkeys(window.cancelled_orders)
    if not window.carry_backlog:
        accounted_for = _named_orders(window)
        dropped = [order for order in last.backlog if order.id not in accounted_for]
        must_pick = sum(map(window.is_must_pick, dropped))
        yield (
            f"Dropped the carried backlog, {must_pick} of it must-pick, since carry_backlog is not set",
            [order.id for order in dropped],
        )
    known = {order.id for order in last.backlog} | window.withdrawn_orders
    yield (
        "Cancellations that match no order",
        [order for order in cancelled if order not in known and order not in last.assigned],
    )
    if not window.is_replan:
        yield (
            "Cancellations that come too late, since the last plan assigned the order",
            [order for order in cancelled if order not in known and order in last.assigned],
        )
        yield (
            "Orders that the last plan assigned and that are sent again unpinned, so may be picked twice",
            [order.id for order in window.orders if order.id in last.assigned and order.pinned_to is None],
        )
