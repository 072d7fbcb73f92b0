import math
from itertools import combinations

import pytest
from ortools.linear_solver import pywraplp

from pickwindow.solver.bounds import Bounds
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.problem import Problem
from tests.solver.bounds.cases import ample, problem_of, score_with
from tests.solver.windows import picker, plain_window, rack


def tightened(problem, score, budget=None):
    bounds = Bounds(problem)
    bounds.tighten(score, budget or ample(1))
    return bounds.ceiling(score)


def pooled_optimum(problem, whole_racks):
    solver = pywraplp.Solver.CreateSolver("SCIP" if whole_racks else "GLOP")
    used = [solver.Var(0, 1, whole_racks, "") for _ in range(problem.rack_count)]
    rows = [solver.Constraint(float(units), solver.infinity()) for units in problem.lines.total()]
    for number, variable in enumerate(used):
        for sku, units in problem.stock.of(number).items():
            rows[sku].SetCoefficient(variable, units)
    solver.Minimize(sum(used))
    assert solver.Solve() == solver.OPTIMAL
    return solver.Objective().Value()


def test_the_bound_passes_the_linear_relaxation_and_meets_the_optimum_for_one_picker():
    problem = Problem.of(plain_window(60, 150, 50, 1))

    bound = tightened(problem, score_with(problem, 60)).cost

    assert bound == round(pooled_optimum(problem, whole_racks=True))
    assert bound > math.ceil(pooled_optimum(problem, whole_racks=False))


def test_with_a_backlog_the_bound_is_for_that_many_orders():
    problem = problem_of("abcdefg", combinations("abcdefg", 2), [5])

    assert tightened(problem, score_with(problem, 5)).cost == 3


def test_a_minimum_workload_needs_all_the_racks_of_some_orders():
    orders, racks = ["ab", "cd", "ef"], ["a", "b", "c", "d", "e", "f", "ace"]
    problem = problem_of(orders, racks, [picker(3, min_workload=4)], strategy="urgent")
    score = score_with(problem, 0)._replace(minimums=1)

    assert (Bounds(problem).ceiling(score).cost, tightened(problem, score).cost) == (2, 3)


@pytest.mark.parametrize(("distance", "bound"), [(7, 14), (7.5, 15)])
def test_three_racks_that_each_hold_two_of_three_skus_cannot_be_halved(distance, bound):
    racks = [rack(pair, distances={"p0": distance}) for pair in ("ab", "bc", "ac")]
    problem = problem_of("abc", racks, [3], objective="distance")

    assert tightened(problem, score_with(problem, 3, cost=bound)).cost == bound


def test_workload_a_trip_counts_only_orders_that_the_racks_complete():
    problem = problem_of(
        ["ab", "ac", "ad"], ["aaa", "b", "c", "d"], [picker(3, min_workload=1)], strategy="pile_on"
    )
    score = score_with(problem, 0, cost=2)._replace(busy=math.inf, minimums=1, value=1)

    assert Bounds(problem).ceiling(score).value > 2
    assert 1.5 <= tightened(problem, score).value < 1.51


def test_the_same_effort_gives_the_same_bound_and_none_gives_the_quick_one():
    problem = Problem.of(plain_window(300, 900, 300, 3))
    score = score_with(problem, 300)

    first, second = (tightened(problem, score, ample(0.03)).cost for _ in range(2))

    assert (
        first == second > Bounds(problem).ceiling(score).cost == tightened(problem, score, Budget.of(0)).cost
    )
