from dataclasses import replace

from pickwindow.domain.carry import orders_to_carry, with_backlog
from pickwindow.domain.window import Order
from pickwindow.solver.plan import plan_of
from tests.domain.cases import NOON, window_of, work_of


def test_the_backlog_is_carried_one_window_older_and_unpinned():
    waiting = Order("late", {"Z": 1}, must_pick=True, due_at=NOON, windows_waited=2, pinned_to="p0")
    window = window_of([{"A": 1}, waiting], [{"A": 1}], [2])
    plan = plan_of(window, [work_of("p0", "o0 r0 A")])
    assert orders_to_carry(window, plan) == (replace(waiting, windows_waited=3, pinned_to=None),)


def test_carried_orders_come_first_less_the_cancelled():
    window = replace(window_of([{"A": 1}], [], []), cancelled_orders=("b", "unknown"))
    merged = with_backlog(window, [Order("a", {"A": 1}), Order("b", {"A": 1})])
    assert [order.id for order in merged.orders] == ["a", "o0"]


def test_an_order_sent_again_keeps_the_new_version_and_the_longer_wait():
    window = window_of([Order("a", {"A": 2}), Order("b", {"A": 2}, windows_waited=5)], [], [])
    merged = with_backlog(window, [Order(name, {"A": 1}, windows_waited=3) for name in "ab"])
    assert merged.orders == (Order("a", {"A": 2}, windows_waited=3), Order("b", {"A": 2}, windows_waited=5))
