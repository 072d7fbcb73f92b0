import math
from itertools import combinations

import numpy as np
import pytest
from ortools.linear_solver import pywraplp

from pickwindow.domain.window import Order, Picker, Rack
from pickwindow.lab.generator import generate_window
from pickwindow.solver.model.allocation import Score
from pickwindow.solver.bounds import cost_bound, demand, most_orders, most_others, quick_bound
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.problem import Problem
from tests.greedy.cases import ample, problem_of, solved_tiny


def poor_score(orders: int) -> Score:
    """Its cost is so high that it caps no bound."""
    return Score(0, 0, orders, 0, 0, 0, -1000, 0, 0)


@pytest.mark.parametrize("exact_distances", [True, False])
def test_no_bound_is_on_the_wrong_side_of_exhaustive_search(exact_distances, monkeypatch):
    if not exact_distances:
        monkeypatch.setattr(demand, "_MOST_PAIRS", 0)
    met = 0
    for problem, best in map(solved_tiny, range(60)):
        dearer = best._replace(saving=best.saving - 3)
        bound = cost_bound(problem, dearer, Budget(np.inf, effort=0.02))
        assert quick_bound(problem, dearer) <= bound <= best.cost, problem.window.window_id
        assert most_orders(problem) >= best[:4]
        assert most_others(problem, best) >= best.others
        met += bound > best.cost - 1e-5
    assert met >= 40


def pooled_optimum(problem: Problem, whole_racks: bool) -> float:
    solver = pywraplp.Solver.CreateSolver("SCIP" if whole_racks else "GLOP")
    used = [solver.Var(0, 1, whole_racks, "") for _ in range(problem.rack_count)]
    rows = [solver.Constraint(float(units), solver.infinity()) for units in problem.lines.total()]
    for rack, variable in enumerate(used):
        for sku, units in problem.stock.of(rack).items():
            rows[sku].SetCoefficient(variable, units)
    solver.Minimize(sum(used))
    assert solver.Solve() == solver.OPTIMAL
    return solver.Objective().Value()


def test_the_bound_passes_the_linear_relaxation_and_meets_the_optimum_for_one_picker():
    problem = Problem.of(generate_window(60, 200, 50, 1, seed=2))
    bound = cost_bound(problem, poor_score(60), ample())
    assert bound == round(pooled_optimum(problem, whole_racks=True))
    assert bound > math.ceil(pooled_optimum(problem, whole_racks=False))


def test_with_a_backlog_the_bound_is_for_that_many_orders():
    orders = [{sku: 1} for sku in "abcdefg"]
    racks = [dict.fromkeys(pair, 1) for pair in combinations("abcdefg", 2)]
    assert cost_bound(problem_of(orders, racks, [5]), poor_score(5), ample()) == 3


def test_each_picker_that_no_one_rack_can_fill_needs_two():
    racks = [{"a": 9}, {"b": 9}] * 3
    assert quick_bound(problem_of([{"a": 1, "b": 1}] * 6, racks, [2, 2, 2]), poor_score(6)) == 6


def test_a_workload_limit_calls_for_more_pickers_and_so_more_racks():
    pickers = [Picker(name, 100, max_workload=5) for name in "pqrs"]
    assert quick_bound(problem_of([{"a": 2}] * 20, [{"a": 99}] * 9, pickers), poor_score(8)) == 4


def test_the_same_effort_gives_the_same_bound_and_none_gives_the_quick_one():
    problem, score = Problem.of(generate_window(300, 900, 300, 3)), poor_score(300)
    bounds = [cost_bound(problem, score, Budget(np.inf, effort=0.03)) for _ in range(2)]
    assert bounds[0] == bounds[1] > quick_bound(problem, score) == cost_bound(problem, score, Budget.of(0))


@pytest.mark.parametrize(
    ("orders", "racks", "pickers", "most"),
    [
        ([{"a": 1}] * 5, [{"a": 9}] * 2, [1, 2], 3),
        ([{"a": 3}, {"a": 2}, {"a": 1}], [{"a": 4}], [9], 2),
        ([{"a": 2}] * 5, [{"a": 10}], [Picker("p", 5, max_workload=5)], 2),
        ([{"a": 1}] * 5, [{"a": 9}], [2, 3], 3),
        ([Order("o", {"a": 1}, pinned_to="absent")], [{"a": 1}], [1], 0),
        (
            [{"a": 1, "b": 1}],
            [Rack("a", {"a": 1}, zone="n"), Rack("b", {"b": 1}, zone="s")],
            [Picker(zone, 1, zone) for zone in "ns"],
            0,
        ),
    ],
    ids=["capacity", "stock", "workload", "one rack", "pin", "zones"],
)
def test_the_orders_are_bounded_by(orders, racks, pickers, most):
    assert most_orders(problem_of(orders, racks, pickers))[2] == most
