"""What the page's script draws from. Orders, racks and SKUs are named once and then given by index."""

from collections import Counter, defaultdict
from itertools import count
from typing import Any

from pickwindow.domain.plan import Plan, Reason
from pickwindow.domain.window import Position, Window

_SKUS_SHOWN = 8
_REASONS: dict[Reason, tuple[str, str]] = {
    "out_of_stock": ("Out of stock", "All racks together cannot fill the order."),
    "stock_taken": ("Stock taken", "The picked orders leave too little for it."),
    "no_capacity": ("No capacity", "No picker has room for it."),
    "pin_not_met": ("Pin not met", "The picker that it is pinned to cannot take it."),
    "stock_out_of_reach": ("Stock out of reach", "No picker with room can get all of its stock."),
    "racks_not_chosen": ("Racks not chosen", "It would take more racks."),
}


def page_data(window: Window, plan: Plan) -> dict[str, Any]:
    skus: dict[str, int] = defaultdict(count().__next__)
    orders = {order.id: index for index, order in enumerate(window.orders)}
    racks = {rack.id: index for index, rack in enumerate(window.racks)}
    work_of = {work.id: work for work in plan.pickers}
    pickers = []
    for picker in window.pickers:
        work = work_of[picker.id]
        pickers.append(
            {
                "id": picker.id,
                "capacity": picker.capacity,
                "at": _point(picker.position),
                "orders": [orders[order] for order in work.orders],
                "workload": sum(window.orders[orders[order]].work for order in work.orders),
                "maxWorkload": picker.max_workload,
                "picks": [[racks[p.rack], orders[p.order], skus[p.sku], p.quantity] for p in work.picks],
            }
        )
    reasons = Counter(entry.reason for entry in plan.backlog)
    return {
        "pickers": pickers,
        "orders": [
            [
                order.id,
                [[skus[sku], units] for sku, units in order.lines.items()],
                int(window.is_must_pick(order)),
            ]
            for order in window.orders
        ],
        "racks": [[rack.id, _point(rack.position)] for rack in window.racks],
        "reasons": {reason: [*_REASONS[reason], waiting] for reason, waiting in reasons.most_common()},
        "backlog": [
            [orders[entry.order], entry.reason, [skus[sku] for sku in entry.skus], entry.detail]
            for entry in plan.backlog
        ],
        "blockers": [[skus[sku], *figures] for sku, *figures in blocking_skus(window, plan)],
        "skus": list(skus),
    }


def blocking_skus(window: Window, plan: Plan) -> list[tuple[str, int, int, int]]:
    """The SKUs that hold up most orders: each with those orders, its units ordered and its units in stock."""
    top = Counter(sku for entry in plan.backlog for sku in entry.skus).most_common(_SKUS_SHOWN)
    return [
        (
            sku,
            waiting,
            sum(order.lines.get(sku, 0) for order in window.orders),
            sum(rack.stock.get(sku, 0) for rack in window.racks),
        )
        for sku, waiting in top
    ]


def _point(position: Position | None) -> list[float] | None:
    return None if position is None else [position.x, position.y]
