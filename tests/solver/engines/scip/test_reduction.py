import numpy as np
import pytest

from pickwindow.domain.window import Order, Picker, Rack
from pickwindow.solver.greedy.ranking import rack_appeal
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.reach import usable_racks
from pickwindow.solver.reduction import reduce
from tests.greedy.cases import ample, assert_keeps_the_rules, problem_of, ruled_window, solved_tiny


def test_appeal_is_the_papers_sum_of_order_fractions():
    problem = Problem.of(ruled_window(1))
    orders = problem.window.orders
    expected = [
        sum(
            min(rack.stock.get(sku, 0), units) / order.units
            for order in orders
            for sku, units in order.lines.items()
        )
        for rack in problem.window.racks
    ]
    assert rack_appeal(problem, np.ones(len(orders), bool)) == pytest.approx(expected)


def test_the_best_rack_goes_to_the_roomiest_picker_and_a_useless_one_is_left_out():
    problem = problem_of([{"a": 1}, {"b": 1}], [{"a": 1}, {"a": 1, "b": 1}], [1, 2])
    racks, allocation = reduce(problem, ample())
    assert racks.tolist() == [1]
    assert allocation.order_picker.tolist() == [1, 1]


def test_racks_are_added_until_they_hold_the_demand():
    problem = problem_of([{"a": 2, "b": 1}], [{"a": 1}, {"a": 1}, {"a": 1}, {"b": 1}], [1])
    racks, allocation = reduce(problem, ample())
    assert racks.tolist() == [0, 1, 3]
    assert not allocation.picked.any()


def test_an_order_that_is_to_come_from_one_rack_gets_such_a_rack():
    orders = [{"c": 1}, {"c": 1}, {"a": 1, "b": 1}, {"d": 1}, {"d": 1}]
    racks = [{"a": 1, "c": 2}, {"b": 1, "d": 2}, {"a": 1, "b": 1}]
    assert reduce(problem_of(orders, racks, [1]), ample())[0].tolist() == [0, 1]
    assert reduce(problem_of(orders, racks, [1], strategy="single_rack"), ample())[0].tolist() == [0, 1, 2]


def test_a_must_pick_order_goes_before_others_on_a_better_rack():
    problem = problem_of(
        [{"a": 1}, {"a": 1}, Order("m", {"b": 1}, must_pick=True)], [{"a": 2}, {"b": 1}], [1]
    )
    assert reduce(problem, ample())[1].picked.tolist() == [False, False, True]


def test_other_orders_add_to_the_rack_set_but_cause_no_visit():
    problem = problem_of([{"a": 2}, {"b": 1}], [{"a": 2}, {"b": 1}], [2], strategy="singles_later")
    racks, allocation = reduce(problem, ample())
    assert (racks.tolist(), allocation.racks.tolist()) == ([0, 1], [0])


def test_a_rack_that_can_reach_no_picker_is_left_out():
    racks = [Rack("far", {"a": 5}, zone="north"), Rack("near", {"a": 1}, zone="south")]
    problem = problem_of([{"a": 1}] * 3, racks, [Picker("p", 3, zone="south")])
    assert usable_racks(problem).tolist() == [False, True]
    assert reduce(problem, ample())[0].tolist() == [1]


def test_the_allocation_keeps_every_rule_and_stays_within_the_set():
    for problem in [solved_tiny(seed)[0] for seed in range(60)]:
        racks, allocation = reduce(problem, ample())
        assert_keeps_the_rules(problem, allocation)
        assert set(allocation.racks) <= set(racks)
