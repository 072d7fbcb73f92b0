"""The report on a window that carried a backlog, from that window's snapshot and plan alone."""

from collections import Counter, defaultdict
from dataclasses import replace

from pickwindow.domain.checker import ids, work
from pickwindow.domain.checker.case import Case
from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Order, Window

# The rules that can be judged without the carried orders' workloads, pins, bins and, if they wait, lines.
_RULES = (
    work.plan_names_its_window,
    work.quantities_are_whole,
    work.orders_are_filled,
    work.racks_hold_the_picks,
    work.capacity,
    work.racks_follow_the_picks,
)


def may_have_carried(window: Window, plan: Plan) -> bool:
    """`solve --carry-from` carries also without `carry_backlog`. Then a wait in the plan gives it away."""
    own = {order.id for order in window.orders}
    return window.carry_backlog or any(e.windows_waited and e.order not in own for e in plan.backlog)


def with_carried_orders(window: Window, plan: Plan) -> Window:
    """Adds them as the plan tells of them: a picked one by its picks, a waiting one without lines."""
    own = {order.id for order in window.orders} | window.invalid_orders.keys()
    lines: dict[str, Counter[str]] = defaultdict(Counter)
    for picker in plan.pickers:
        for pick in picker.picks:
            lines[pick.order][pick.sku] += pick.quantity
    picked = [Order(id_, dict(units)) for id_, units in lines.items() if id_ not in own]
    waiting = [
        Order(entry.order, {}, due_at=entry.due_at, windows_waited=entry.windows_waited)
        for entry in plan.backlog
        if entry.order not in own and entry.order not in lines
    ]
    return replace(window, orders=(*picked, *waiting, *window.orders))


def faults_without_history(window: Window, plan: Plan) -> list[str]:
    """Enough to tell that the plan is this window's. `window` has the carried orders."""
    case = Case(window, plan)
    faults = [fault for rule in ids.RULES for fault in rule(case)]
    return faults or [fault for rule in _RULES for fault in rule(case)]
