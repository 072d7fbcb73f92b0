from collections import Counter
from itertools import combinations

import pytest
from ortools.linear_solver import pywraplp

from pickwindow.solver.bounds import Bounds
from pickwindow.solver.bounds.demand import Demand
from pickwindow.solver.bounds.descent import pooled_bound
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.problem import Problem
from tests.solver.bounds.cases import ample, problem_of, score_with
from tests.solver.windows import picker, plain_window, rack


def tightened(problem, score, budget=None):
    bounds = Bounds(problem)
    bounds.tighten(score, budget or ample(1))
    return bounds.least_cost(score)


def linear_optimum(window):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    used = [(rack.stock, solver.NumVar(0, 1, "")) for rack in window.racks]
    for sku, units in sum((Counter(order.lines) for order in window.orders), Counter()).items():
        solver.Add(sum(min(stock[sku], units) * share for stock, share in used if sku in stock) >= units)
    solver.Minimize(sum(share for _, share in used))
    assert solver.Solve() == solver.OPTIMAL
    return solver.Objective().Value()


def test_the_bound_reaches_the_linear_relaxation():
    problem = Problem.of(plain_window(120, 300, 100, 1))
    score = score_with(problem, 120)

    assert tightened(problem, score) >= linear_optimum(problem.window) > Bounds(problem).least_cost(score)


def test_with_a_backlog_the_bound_is_for_that_many_orders():
    problem = problem_of("abcdefg", combinations("abcdefg", 2), [5])

    assert tightened(problem, score_with(problem, 5)) == 3


def test_a_minimum_workload_needs_all_the_racks_of_some_orders():
    orders, racks = ["ab", "cd", "ef"], ["a", "b", "c", "d", "e", "f", "ace"]
    problem = problem_of(orders, racks, [picker(3, min_workload=4)], strategy="urgent")
    score = score_with(problem, 0)._replace(minimums=1)

    assert (Bounds(problem).least_cost(score), tightened(problem, score)) == (2, 3)


@pytest.mark.parametrize(("distance", "bound"), [(7, 11), (7.5, 11.25)])
def test_the_bound_is_rounded_up_where_distances_are_whole(distance, bound):
    racks = [rack(pair, distances={"p0": distance}) for pair in ("ab", "bc", "ac")]
    problem = problem_of("abc", racks, [3], objective="distance")
    demand = Demand.of(problem, score_with(problem, 3))

    assert pooled_bound(demand, 99, ample(1)) == pytest.approx(bound, abs=0.01)


def test_a_single_rack_order_needs_a_rack_that_can_fill_it():
    problem = problem_of(["ab", "cd", "ef"], ["ace", "bdf", "ab", "cd", "ef"], [3], strategy="single_rack")

    assert tightened(problem, score_with(problem, 3)) == 3


def test_the_same_effort_gives_the_same_bound_and_none_gives_the_quick_one():
    problem = Problem.of(plain_window(300, 900, 300, 3))
    score = score_with(problem, 300)

    first, second = (tightened(problem, score, ample(0.03)) for _ in range(2))

    assert first == second > Bounds(problem).least_cost(score) == tightened(problem, score, Budget.of(0))
