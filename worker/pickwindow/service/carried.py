"""The stored form of the orders that a window leaves to its site's next one."""

from collections.abc import Sequence

import orjson

from pickwindow.domain.carry import with_backlog
from pickwindow.domain.errors import Fault, InvalidInputError, PickwindowError
from pickwindow.domain.window import Order, Window
from pickwindow.messages.limits import Limits
from pickwindow.messages.snapshot import order_document, parse_orders

_VERSION = 1


def pack(orders: Sequence[Order]) -> bytes:
    return orjson.dumps({"version": _VERSION, "orders": [order_document(order) for order in orders]})


def add_carried(window: Window, packed: bytes | None, limits: Limits) -> Window:
    if not window.carry_backlog:
        return window
    window = with_backlog(window, _unpack(packed) if packed else ())
    if len(window.orders) > limits.max_orders:
        message = (
            f"Found {len(window.orders):,} with the carried backlog; the limit is {limits.max_orders:,}. "
            "Send fewer, cancel some, or raise PICKWINDOW_MAX_ORDERS."
        )
        raise InvalidInputError([Fault("orders", message)])
    return window


def _unpack(packed: bytes) -> tuple[Order, ...]:
    stored = orjson.loads(packed)
    if stored["version"] != _VERSION:
        raise PickwindowError(f"The stored backlog has version {stored['version']}. Upgrade this worker.")
    return parse_orders(stored["orders"])
