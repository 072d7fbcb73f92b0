import numpy as np
import pytest

from pickwindow.solver.engines.scip.reduction import rack_appeal, reduce
from pickwindow.solver.model.problem import Problem
from tests.solver.bounds.cases import ample, problem_of
from tests.solver.windows import mixed_window, order, picker, rack


def test_appeal_is_the_papers_sum_of_order_fractions():
    window = mixed_window(1)
    expected = [
        sum(
            min(r.stock.get(sku, 0), units) / o.units for o in window.orders for sku, units in o.lines.items()
        )
        for r in window.racks
    ]
    assert rack_appeal(Problem.of(window), np.ones(len(window.orders), bool)) == pytest.approx(expected)


def test_the_best_rack_goes_to_the_roomiest_picker_and_a_useless_one_is_left_out():
    racks, allocation = reduce(problem_of("ab", ["a", "ab"], [1, 2]), ample())

    assert (racks.tolist(), allocation.order_picker.tolist()) == ([1], [1, 1])


def test_racks_are_added_until_they_hold_the_demand():
    racks, allocation = reduce(problem_of(["ab", "aa"], ["ab", "a", "a", "a"], [1]), ample())

    assert (racks.tolist(), allocation.racks.tolist()) == ([0, 1, 2], [0])


def test_an_order_that_is_to_come_from_one_rack_gets_such_a_rack():
    parts = ["c", "c", "ab", "d", "d"], ["acc", "bdd", "ab"], [1]

    assert reduce(problem_of(*parts), ample())[0].tolist() == [0, 1]
    assert reduce(problem_of(*parts, strategy="single_rack"), ample())[0].tolist() == [0, 1, 2]


def test_a_must_pick_order_goes_before_others_on_a_better_rack():
    problem = problem_of(["a", "a", order("b", must_pick=True)], ["aa", "b"], [1])

    assert reduce(problem, ample())[1].picked.tolist() == [False, False, True]


def test_a_rack_that_can_reach_no_picker_is_left_out():
    problem = problem_of("aaa", [rack("aaaaa", zone="n"), rack("a", zone="s")], [picker(3, zone="s")])

    assert reduce(problem, ample())[0].tolist() == [1]


def test_a_rack_that_is_there_already_is_kept():
    assert reduce(problem_of("aa", ["aa", rack("a", at="p0")], [2]), ample())[0].tolist() == [0, 1]
