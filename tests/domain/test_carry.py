from dataclasses import replace
from datetime import timedelta

import pytest

from pickwindow.domain.carry import Handover, handover_of, take_over
from pickwindow.domain.window import Order, Picker
from pickwindow.solver.plan import plan_of
from tests.domain.cases import NOON, window_of, work_of

OPEN = Order("open", {"Z": 1}, True, NOON, 2, 1.5, "p", priority=3, needs=frozenset("s"), bin=1)
FIRST = replace(
    window_of(
        [Order("done", {"A": 1}, windows_waited=3), OPEN, {"Z": 1}], [{"A": 1}], [Picker("p", 2, bins=2)]
    ),
    ends_at=NOON,
    carry_backlog=True,
    invalid_orders={"bad": "Found 0."},
)
LAST = handover_of(FIRST, plan_of(FIRST, [work_of("p", "done r0 A")]))
NEXT = replace(FIRST, orders=(), invalid_orders={}, ends_at=NOON + timedelta(minutes=15))


def waits(window):
    return {order.id: order.windows_waited for order in window.orders}


def test_the_backlog_comes_first_one_window_older_with_all_its_fields_but_no_invalid_order():
    new = Order("new", {"A": 1})

    window = take_over(replace(NEXT, orders=(new,)), LAST)

    assert window.orders == (replace(OPEN, windows_waited=3), Order("o2", {"Z": 1}, windows_waited=1), new)
    assert window.warnings == ()


def test_pin_and_bin_go_with_their_picker():
    window = take_over(replace(NEXT, pickers=(Picker("q", 2),)), LAST)

    assert (window.orders[0].pinned_to, window.orders[0].bin) == (None, None)
    assert ["has gone" in warning and "'open'" in warning for warning in window.warnings] == [True]


def test_the_snapshots_own_order_gets_a_bin_that_a_carried_one_had():
    window = take_over(replace(NEXT, orders=(replace(OPEN, id="new"),)), LAST)

    assert [(order.pinned_to, order.bin) for order in window.orders] == [("p", None), (None, None), ("p", 1)]
    assert ["same bin" in warning and "'open'" in warning for warning in window.warnings] == [True]


@pytest.mark.parametrize("change", [{"replaces": "w"}, {"previous": ()}, {"ends_at": NOON}])
def test_the_backlog_does_not_age_where_no_time_has_passed(change):
    assert waits(take_over(replace(NEXT, **change), LAST)) == {"open": 2, "o2": 0}


def test_windows_without_an_end_age_the_backlog():
    assert waits(take_over(replace(NEXT, ends_at=None), replace(LAST, ends_at=None))) == {"open": 3, "o2": 1}


def test_an_order_sent_again_keeps_the_new_version_and_the_longer_wait():
    again = (Order("open", {"A": 2}), Order("o2", {"A": 2}, windows_waited=5))

    assert take_over(replace(NEXT, orders=again), LAST).orders == (
        replace(again[0], windows_waited=3),
        again[1],
    )


def test_a_faulty_new_version_is_not_picked_in_its_old_one():
    assert waits(take_over(replace(NEXT, invalid_orders={"o2": "Found 0."}), LAST)) == {"open": 3}


def test_an_assigned_order_keeps_its_wait_in_a_replan():
    window = take_over(replace(NEXT, replaces="w", orders=(Order("done", {"A": 1}),)), LAST)

    assert (waits(window)["done"], window.warnings) == (3, ())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"carry_backlog": False}, "1 of it must-pick, since carry_backlog is not set (2): 'open', 'o2'."),
        (
            {"carry_backlog": False, "orders": (OPEN,)},
            "0 of it must-pick, since carry_backlog is not set (1)",
        ),
        ({"carry_backlog": False, "orders": (OPEN,), "cancelled_orders": ("o2",)}, None),
        ({"orders": (Order("done", {"A": 1}),)}, "may be picked twice (1): 'done'."),
        ({"orders": (Order("done", {"A": 1}, pinned_to="p"),)}, None),
        ({"cancelled_orders": ("o2", "typo")}, "match no order (1): 'typo'."),
        ({"cancelled_orders": ("own",), "withdrawn_orders": frozenset({"own"})}, None),
        ({"cancelled_orders": ("done",)}, "the last plan assigned the order (1): 'done'."),
        ({"cancelled_orders": ("done",), "replaces": "w"}, None),
    ],
)
def test_a_window_that_does_not_fit_the_last_gets_a_warning(change, words):
    window = take_over(replace(NEXT, **change), LAST)

    assert [words in warning for warning in window.warnings] == ([True] if words else [])
    assert not waits(window).keys() & set(window.cancelled_orders)


def test_a_site_that_never_carries_is_left_alone():
    window = replace(FIRST, carry_backlog=False, cancelled_orders=("typo",))

    assert take_over(window, replace(LAST, carried_backlog=False)) is window


def test_the_first_window_of_a_chain_has_nothing_to_cancel():
    (warning,) = take_over(replace(NEXT, cancelled_orders=("o2",)), Handover()).warnings

    assert "match no order" in warning
