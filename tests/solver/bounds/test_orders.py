import math

import pytest

from pickwindow.solver.bounds import Bounds
from tests.solver.bounds.cases import ceiling_of, problem_of, score_with
from tests.solver.windows import order, picker, rack


def ceiling(problem, *counts, **aims):
    return ceiling_of(Bounds(problem), score_with(problem, 0)._replace(counts=counts, **aims))


@pytest.mark.parametrize(
    ("orders", "racks", "pickers", "most"),
    [
        (["a"] * 5, ["a" * 9] * 2, [1, 2], 3),
        (["aaa", "aa", "a"], ["aaaa"], [9], 2),
        (["aa"] * 5, ["a" * 10], [picker(5, max_workload=5)], 2),
        (["a"] * 5, ["a" * 9], [2, 3], 3),
        ([order("a", needs=frozenset("c"))] * 3, ["aaa"] * 2, [picker(1, skills=frozenset("c")), 5], 1),
    ],
    ids=["capacity", "stock", "workload", "one rack", "skills"],
)
def test_the_orders_are_bounded_by(orders, racks, pickers, most):
    assert ceiling(problem_of(orders, racks, pickers), 0).counts == (most,)


def test_a_level_gets_only_the_places_that_earlier_ones_leave():
    orders = [order("a", priority=2)] * 2 + [order("a", priority=1)] * 3 + ["a"] * 3

    assert ceiling(problem_of(orders, ["a" * 9], [4]), 2, 2, 4).counts == (2, 2, 4)


def test_a_level_gets_only_the_stock_that_earlier_ones_leave():
    problem = problem_of([order("aa", must_pick=True), "a", "a", "a"], ["aaa"], [9])

    assert ceiling(problem, 1, 2).counts == (1, 2)


def test_there_is_work_for_only_one_minimum():
    problem = problem_of(["aa"] * 2, ["aaaa"] * 2, [picker(2, min_workload=3)] * 2)

    assert ceiling(problem, 2).minimums == 1


@pytest.mark.parametrize(("capacity", "busy"), [(3, math.inf), (4, 6)])
def test_with_too_few_orders_to_fill_the_picker_the_aim_is_all_their_workload(capacity, busy):
    assert ceiling(problem_of(["aa"] * 3, ["a" * 6], [capacity], strategy="pile_on")).busy == busy


@pytest.mark.parametrize(("at", "extras"), [(None, 0), ("p0", 2)])
def test_without_a_trip_only_a_rack_that_is_there_gives_extras(at, extras):
    problem = problem_of(["a"] * 3, [rack("aa", at=at), "aaa"], [3], strategy="urgent")

    assert ceiling(problem, saving=0).extras == extras
