"""The waiting orders, as whoever runs the shift needs them: the most pressing first."""

from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime

from pickwindow.domain.plan import BacklogEntry, Plan, Reason
from pickwindow.domain.window import Order, Window

_SKUS_SHOWN = 8
_NEVER = datetime.max.replace(tzinfo=UTC)
REASONS: dict[Reason, tuple[str, str]] = {
    "out_of_stock": ("Out of stock", "All racks together cannot fill the order."),
    "stock_taken": ("Stock taken", "The picked orders leave too little for it."),
    "no_capacity": ("No capacity", "No picker has room for it."),
    "pin_not_met": ("Pin not met", "The picker that it is pinned to cannot take it."),
    "stock_out_of_reach": ("Stock out of reach", "No picker with room can get all of its stock."),
    "racks_not_chosen": ("Racks not chosen", "It would take more trips."),
    "no_skill": ("No skill", "No picker has all the skills that it needs."),
    "invalid": ("Invalid", "It has a fault. Mend it and send it again."),
}


def waiting_by_due_time(window: Window, plan: Plan) -> list[tuple[BacklogEntry, Order]]:
    """Then must-pick orders, then the longest waits. An invalid order has no lines."""
    orders = {order.id: order for order in window.orders}
    waiting = []
    for entry in plan.backlog:
        order = orders.get(entry.order) or Order(entry.order, {})
        # An order that was sent again keeps the wait of the carried one, which only the plan has.
        waiting.append(
            (entry, replace(order, windows_waited=max(order.windows_waited, entry.windows_waited)))
        )

    def pressure(pair: tuple[BacklogEntry, Order]) -> tuple[datetime, bool, int]:
        order = pair[1]
        return order.due_at or _NEVER, not window.is_must_pick(order), -order.windows_waited

    return sorted(waiting, key=pressure)


def blocking_skus(window: Window, plan: Plan) -> list[tuple[str, int, int]]:
    """The SKUs that hold up most orders: each with those orders and its units in stock."""
    top = Counter(sku for entry in plan.backlog for sku in entry.skus).most_common(_SKUS_SHOWN)
    return [(sku, waiting, sum(rack.stock.get(sku, 0) for rack in window.racks)) for sku, waiting in top]


def clock(moment: datetime, window: Window) -> str:
    """In the zone of the window's end, and with its day if that is another."""
    end = window.ends_at
    try:
        local = moment.astimezone(end.tzinfo if end else UTC)
    except OverflowError:  # the year 9999 is some systems' way to say never
        local = moment
    return f"{local:%H:%M}" if end and local.date() == end.date() else f"{local.day} {local:%b %Y, %H:%M}"
