from dataclasses import replace

import numpy as np
import pytest

from pickwindow.domain.window import Order, Picker, Position, Rack
from pickwindow.lab.generator import generate_window
from pickwindow.solver.model.allocation import Allocation, score_of
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.completion import complete, top_up
from pickwindow.solver.greedy import builder
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.reduction import reduce
from tests.greedy.cases import (
    ample,
    assert_keeps_the_rules,
    plan_faults,
    problem_of,
    ruled_window,
    solved_tiny,
)


def from_nothing(problem):
    return complete(problem, Allocation.empty(problem), ample())


def allocation_of(order_picker, visits):
    racks, pickers = np.array(visits).T
    count = len(order_picker)
    return Allocation(np.array(order_picker), np.full(count, NONE), np.zeros(count, bool), racks, pickers)


def test_tiny_windows_get_as_many_orders_as_exhaustive_search_finds():
    for problem, best in map(solved_tiny, range(60)):
        allocation = complete(problem, reduce(problem, ample())[1], ample())
        assert_keeps_the_rules(problem, allocation)
        assert score_of(problem, allocation)[:4] == best[:4], problem.window.window_id


@pytest.mark.parametrize("seed", range(8))
def test_all_rules_together_give_a_valid_plan(seed):
    problem = Problem.of(ruled_window(seed, orders=30, racks=20, pickers=3))
    completed = from_nothing(problem)
    topped_up = top_up(problem, completed)
    assert_keeps_the_rules(problem, completed)
    assert_keeps_the_rules(problem, topped_up)
    assert score_of(problem, topped_up) >= score_of(problem, completed)
    assert plan_faults(problem, topped_up) == []


def test_every_order_is_picked_when_capacity_is_exact_and_stock_is_scarce():
    problem = Problem.of(generate_window(100, 500, 60, 10, seed=3))
    assert from_nothing(problem).picked.all()


@pytest.mark.parametrize(
    "shape", [([], [], []), ([{"a": 1}], [], [1]), ([{"a": 1}], [{"a": 1}], []), ([], [{"a": 1}], [0])]
)
def test_a_window_that_lacks_orders_racks_or_pickers_gives_nothing(shape):
    problem = problem_of(*shape, strategy="singles_later")
    allocation = top_up(problem, complete(problem, reduce(problem, ample())[1], ample()))
    assert not allocation.picked.any()
    assert not len(allocation.racks)


def test_a_must_pick_order_displaces_another():
    problem = problem_of([{"a": 1}, Order("m", {"b": 1}, must_pick=True)], [{"a": 1}, {"b": 1}], [1])
    allocation = complete(problem, allocation_of([0, NONE], [(0, 0)]), ample())
    assert (allocation.picked.tolist(), allocation.racks.tolist()) == ([False, True], [1])


def test_short_stock_goes_to_the_orders_that_ask_least():
    problem = problem_of([{"a": 3}, {"a": 2}, {"a": 1}], [{"a": 3}], [3])
    assert from_nothing(problem).picked.tolist() == [False, True, True]


def test_one_rack_serves_as_many_pickers_as_it_may():
    problem = problem_of([{"a": 1}] * 6, [{"a": 6}], [2, 2, 2], max_pickers_per_rack=2)
    assert from_nothing(problem).picked.sum() == 4


def test_the_nearer_rack_is_sent():
    racks = [Rack(str(x), {"a": 1}, position=Position(x, 0)) for x in (9, 2, 5)]
    problem = problem_of([{"a": 1}], racks, [Picker("p", 1, position=Position(0, 0))], objective="distance")
    assert from_nothing(problem).racks.tolist() == [1]


def test_a_needless_visit_is_dropped():
    problem = problem_of([{"a": 1}, {"b": 1}], [{"a": 1, "b": 1}, {"a": 1}], [2])
    assert complete(problem, allocation_of([0, 0], [(0, 0), (1, 0)]), ample()).racks.tolist() == [0]


def test_work_moves_to_a_picker_below_its_floor():
    problem = problem_of([{"a": 1}] * 3, [{"a": 3}] * 2, [3, Picker("p", 2, min_workload=2)])
    assert (from_nothing(problem).order_picker == 1).sum() == 2


def test_racks_come_for_the_reserved_orders():
    problem = problem_of([{"a": 2}, {"b": 1}, {"b": 1}], [{"a": 2}, {"b": 2}], [2], strategy="singles_later")
    allocation = from_nothing(problem)
    assert (allocation.racks.tolist(), allocation.reserved.sum()) == ([0, 1], 1)


def test_a_spent_budget_leaves_a_valid_part_of_the_work(monkeypatch):
    monkeypatch.setattr(builder, "_CHUNK", 5000)
    problem = Problem.of(generate_window(300, 900, 300, 4))
    allocation = complete(problem, Allocation.empty(problem), Budget.of(0))
    assert 0 < allocation.picked.sum() < problem.order_count
    assert plan_faults(problem, allocation) == []


def test_top_up_moves_a_single_to_let_another_in():
    problem = problem_of([{"a": 1}, {"b": 1}], [{"a": 1, "b": 1}, {"a": 1}], [1, 1])
    assert top_up(problem, allocation_of([0, NONE], [(0, 0), (1, 1)])).order_picker.tolist() == [1, 0]


@pytest.mark.parametrize(("lines", "capacity"), [({"b": 1}, 1), ({"a": 1}, 2)])
def test_top_up_gives_the_place_or_the_stock_to_the_more_urgent_order(lines, capacity):
    problem = problem_of([{"a": 1}, Order("u", lines, windows_waited=2)], [{"a": 1, "b": 1}], [capacity])
    assert top_up(problem, allocation_of([0, NONE], [(0, 0)])).picked.tolist() == [False, True]


def test_top_up_splits_an_order_rather_than_leave_one_that_fits():
    problem = problem_of([{"a": 2}], [{"a": 1}, {"a": 1}, {"a": 2}], [1], strategy="single_rack")
    allocation = top_up(problem, allocation_of([NONE], [(0, 0), (1, 0)]))
    assert (allocation.order_picker.tolist(), allocation.home_rack.tolist()) == ([0], [NONE])


def test_a_much_ordered_sku_comes_from_the_fullest_racks():
    racks = [{"a": units} for units in range(20, 120)]
    fullest = from_nothing(problem_of([{"a": 1}] * sum(range(100, 120)), racks, [5000]))
    assert fullest.racks.tolist() == list(range(80, 100))


def test_a_workload_limit_that_light_orders_can_meet_costs_few_racks():
    window = generate_window(400, 1500, 400, 5, backlog_factor=3)
    orders = tuple(replace(order, workload=at % 10) for at, order in enumerate(window.orders))
    pickers = tuple(replace(picker, max_workload=4 * picker.capacity) for picker in window.pickers)
    free = from_nothing(Problem.of(window))
    limited = from_nothing(Problem.of(replace(window, orders=orders, pickers=pickers)))
    assert limited.picked.sum() == free.picked.sum()
    assert len(limited.racks) <= 1.25 * len(free.racks)
