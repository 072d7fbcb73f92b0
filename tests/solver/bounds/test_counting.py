import math

import pytest

from pickwindow.solver.bounds import Aim, Bounds
from tests.solver.bounds.cases import problem_of, score_with
from tests.solver.windows import picker, rack


def least_cost(problem, orders, **aims):
    return Bounds(problem).least_cost(score_with(problem, orders)._replace(**aims))


def test_each_picker_that_no_one_rack_can_fill_needs_two():
    assert least_cost(problem_of(["ab"] * 6, ["a" * 9, "b" * 9] * 3, [2, 2, 2]), 6) == 6


def test_a_workload_limit_calls_for_more_pickers_and_so_more_racks():
    assert least_cost(problem_of(["aa"] * 20, ["a" * 99] * 9, [picker(100, max_workload=5)] * 4), 8) == 4


@pytest.mark.parametrize(("count_trips", "cost"), [(True, 3), (False, 1)])
def test_a_shared_rack_is_a_trip_for_each_picker(count_trips, cost):
    problem = problem_of(["a"] * 3, ["aaa"], [1, 1, 1], max_pickers_per_rack=3, count_trips=count_trips)

    assert least_cost(problem, 3) == cost


def test_a_rack_is_free_only_at_the_picker_where_it_is():
    assert (
        least_cost(problem_of(["a"] * 3, [rack("aaa", at="p0")], [1, 1, 1], max_pickers_per_rack=3), 3) == 2
    )


@pytest.mark.parametrize(("bins", "trips"), [(1, 7), (2, 4), (None, 2)])
def test_few_bins_make_racks_come_back(bins, trips):
    assert least_cost(problem_of(["ab"] * 6, ["a" * 6, "b" * 6], [picker(6, bins=bins)]), 6) == trips


def test_a_minimum_workload_takes_racks_though_no_order_must_be_picked():
    problem = problem_of(["a"] * 9, ["aa"] * 5, [picker(9, min_workload=5)], strategy="urgent")

    assert least_cost(problem, 0, minimums=1) == 3


def test_workload_a_trip_is_at_most_that_of_the_best_racks_that_keep_the_picker_busy():
    problem = problem_of(["a"] * 9, ["aaaa", "aa", "a"], [picker(9, min_workload=5)], strategy="pile_on")
    score = score_with(problem, 0)._replace(busy=math.inf, minimums=1)

    assert Bounds(problem).most(score, Aim("value")) == pytest.approx(3)
