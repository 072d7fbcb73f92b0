from dataclasses import replace

import numpy as np
import pytest

from pickwindow.solver.model.problem import Problem
from tests.solver.windows import after, order, picker, window_of


def due(orders, pickers, **options):
    problem = Problem.of(window_of(orders, ["a" * 999], pickers, strategy="urgent", **options))
    return np.flatnonzero(problem.precedence.pressing).tolist()


@pytest.mark.parametrize(("window_seconds", "expected"), [(900, [0, 1]), (901, [0, 1, 2]), (60, [0])])
def test_an_order_is_due_when_the_next_window_would_end_too_late(window_seconds, expected):
    orders = [order("a", due_at=after(minutes)) for minutes in (-5, 14.9, 15)]
    assert due(orders, [99], window_seconds=window_seconds) == expected


def test_nothing_is_due_without_the_end_of_the_window():
    window = replace(window_of([order("a", due_at=after(-5))], ["a"], [1]), ends_at=None)
    assert not Problem.of(window).precedence.pressing.any()


@pytest.mark.parametrize("balance", [None, 0])
def test_a_quiet_window_does_not_shrink_the_later_ones(balance):
    assert due([order("a", due_at=after(15))] * 5, [100], balance=balance) == []


@pytest.mark.parametrize("limit", [picker(10), picker(999, max_workload=20)])
def test_what_later_windows_cannot_hold_is_due_now_with_a_margin(limit):
    now = due([order("aa", due_at=after(30))] * 21 + [order("aa", due_at=after(6000))], [limit])
    assert len(now) > 1 and 21 not in now


def test_an_order_that_needs_a_skill_counts_only_on_the_pickers_that_have_it():
    cold = frozenset(["cold"])
    orders = [order("a", due_at=after(15), needs=cold)] * 2 + [order("a", due_at=after(15))] * 2
    assert due(orders, [picker(1, skills=cold), 99]) == [0, 1]


def test_of_those_due_together_the_ones_that_go_first_anyway_are_due_now():
    orders = [order("a", due_at=after(30), priority=-1)] * 13 + [order("a", due_at=after(30))]
    assert 13 in due(orders, [10])
