"""Taking one window's backlog into the next."""

from collections.abc import Iterable
from dataclasses import replace

from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Order, Window


def carried(order: Order) -> Order:
    """One window older, and without its pin: a waiting order is not under way."""
    return replace(order, windows_waited=order.windows_waited + 1, pinned_to=None)


def orders_to_carry(window: Window, plan: Plan) -> tuple[Order, ...]:
    waiting = {entry.order for entry in plan.backlog}
    return tuple(carried(order) for order in window.orders if order.id in waiting)


def with_backlog(window: Window, backlog: Iterable[Order]) -> Window:
    """The window with the carried orders before its own, less those carried ones that it cancels.

    An id that is sent again keeps the new version and the longer wait, so amending an order
    never sends it to the back of the queue.
    """
    cancelled = set(window.cancelled_orders)
    orders = {order.id: order for order in backlog if order.id not in cancelled}
    for order in window.orders:
        waited = orders[order.id].windows_waited if order.id in orders else 0
        orders[order.id] = replace(order, windows_waited=waited) if waited > order.windows_waited else order
    return replace(window, orders=tuple(orders.values()))
