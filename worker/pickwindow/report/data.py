"""What the page's script draws from. Orders, racks and SKUs are named once and then given by index."""

from collections import Counter, defaultdict
from itertools import count
from typing import Any

from pickwindow.domain.bins import open_bins
from pickwindow.domain.figures import late_orders, trips_of, workloads
from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Order, Position, Window
from pickwindow.report.backlog import REASONS, blocking_skus, clock, waiting_by_due_time


def page_data(window: Window, plan: Plan) -> dict[str, Any]:
    waiting = waiting_by_due_time(window, plan)
    every_order = {order.id: order for order in (*window.orders, *(order for _, order in waiting))}
    late = {order.id for order in late_orders(window, (order for _, order in waiting))}
    skus: dict[str, int] = defaultdict(count().__next__)
    orders = {id_: index for index, id_ in enumerate(every_order)}
    reasons = Counter(entry.reason for entry in plan.backlog)
    return {
        "pickers": _pickers(window, plan, orders, skus),
        "orders": [
            [
                order.id,
                [[skus[sku], units] for sku, units in order.lines.items()],
                int(window.is_must_pick(order)),
                order.due_at and clock(order.due_at, window),
            ]
            for order in every_order.values()
        ],
        "racks": [[rack.id, _point(rack.position)] for rack in window.racks],
        "reasons": {reason: [*REASONS[reason], times] for reason, times in reasons.most_common()},
        "backlog": [
            {
                "order": orders[order.id],
                "reason": entry.reason,
                "skus": [skus[sku] for sku in entry.skus],
                "detail": entry.detail,
                "waited": order.windows_waited,
                "isLate": order.id in late,
                "minutesLeft": _minutes_left(order, window),
            }
            for entry, order in waiting
        ],
        "blockers": [[skus[sku], *figures] for sku, *figures in blocking_skus(window, plan)],
        "skus": list(skus),
    }


def _pickers(
    window: Window, plan: Plan, orders: dict[str, int], skus: dict[str, int]
) -> list[dict[str, Any]]:
    racks = {rack.id: rack for rack in window.racks}
    indexes = {id_: index for index, id_ in enumerate(racks)}
    work_of, loads = {work.id: work for work in plan.pickers}, workloads(window, plan.pickers)
    already_open = {} if plan.predates_trips else open_bins(window)
    return [
        {
            "id": picker.id,
            "capacity": picker.capacity,
            "bins": picker.bins,
            "at": _point(picker.position),
            "orders": [orders[order] for order in work.orders],
            "openBins": [[orders[order], bin_] for order, bin_ in already_open.get(picker.id, {}).items()],
            "workload": loads[picker.id],
            "maxWorkload": picker.max_workload,
            "trips": len(trips_of(work, racks)),
            "picks": [
                [indexes[pick.rack], orders[pick.order], skus[pick.sku], pick.quantity, pick.bin, pick.slot]
                for pick in work.picks
            ],
        }
        for picker in window.pickers
        for work in [work_of[picker.id]]
    ]


def _minutes_left(order: Order, window: Window) -> int | None:
    """From the window's end to the order's due time."""
    if order.due_at is None or window.ends_at is None:
        return None
    return round((order.due_at - window.ends_at).total_seconds() / 60)


def _point(position: Position | None) -> list[float] | None:
    return None if position is None else [position.x, position.y]
