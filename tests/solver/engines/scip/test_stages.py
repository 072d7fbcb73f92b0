"""The SCIP stages on their own, with no search and no greedy plan to lean on."""

import threading
import time
from dataclasses import fields, replace

import numpy as np
import pytest

from pickwindow.domain.window import Options, Order, Picker, Rack, Window
from pickwindow.lab.generator import generate_window
from pickwindow.solver.model.allocation import Allocation, score_of
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.completion import complete, top_up
from pickwindow.solver.engines.scip import variables
from pickwindow.solver.engines.scip.aims import AIMS, certain_orders
from pickwindow.solver.engines.scip.inequalities import Inequalities, add_inequalities
from pickwindow.solver.engines.scip.ladder import Ladder, Method
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.engines.scip.rules import RULES
from pickwindow.solver.engines.scip.stages import improve_part, model_size, solve_first_stage, solve_second_stage
from pickwindow.solver.picks import is_feasible
from pickwindow.solver.model.problem import Problem
from tests.exhaustive import best_aims
from tests.mip.tiny import STRATEGIES, tiny_window

EVERY_INEQUALITY = Inequalities(**{switch.name: True for switch in fields(Inequalities)})
BILLION = 10**9


def ample(effort: float | None = None) -> Budget:
    return Budget(time.monotonic() + 3600, effort)


def problem_of(orders, racks, pickers, **options) -> Problem:
    orders = tuple(Order(f"o{n}", o) if isinstance(o, dict) else o for n, o in enumerate(orders))
    racks = tuple(Rack(f"r{n}", r) if isinstance(r, dict) else r for n, r in enumerate(racks))
    return Problem.of(Window("w", orders, racks, tuple(pickers), options=Options(**options)))


def greedy_start(size, floor=False, **options) -> tuple[Problem, Allocation]:
    problem = Problem.of(replace(generate_window(*size, seed=1, floor=floor), options=Options(**options)))
    return problem, complete(problem, Allocation.empty(problem), ample())


def first_stage_from_nothing(problem, **arguments):
    return solve_first_stage(problem, Allocation.empty(problem), ample(), **arguments)


@pytest.mark.parametrize("huge", [False, True])
def test_no_inequality_cuts_off_the_optimum(huge):
    for seed in range(5000, 5030):
        window = tiny_window(seed, huge)
        problem = Problem.of(window)
        nothing = Allocation.empty(problem)
        method = Method(inequalities=EVERY_INEQUALITY)

        ladder = Ladder(Part.whole(problem, nothing, with_others=True), nothing, AIMS, method).climb(ample())

        assert (ladder.score, ladder.proved) == (best_aims(window), True), seed


@pytest.mark.parametrize("kappa", [1, 2])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_hint_keeps_every_row_of_the_whole_model_and_of_a_part(strategy, kappa):
    problem, start = greedy_start((60, 80, 40, 4), floor=True, strategy=strategy, max_pickers_per_rack=kappa)
    start = top_up(problem, start)
    for part in (Part.whole(problem, start, True), Part.around(problem, start, np.array([1, 2]), True)):
        m = variables.Variables(part)
        for add_rule in RULES:
            add_rule(m)
        add_inequalities(m, EVERY_INEQUALITY, certain_orders(part, score_of(problem, start), AIMS), ample())

        hint = m.values_of(part.inside(start))

        assert score_of(problem, part.with_rest(m.allocation_of(hint))) == score_of(problem, start)
        for rows in m.model.families:
            totals = np.add.reduceat(rows.coefficient * hint[rows.variable], rows.start[:-1])
            assert ((rows.lower <= totals) & (totals <= rows.upper)).all()


def test_a_rack_that_is_one_unit_short_of_a_billion_needs_a_second():
    problem = problem_of([{"a": BILLION}], [{"a": BILLION - 1}, {"a": 1}], [Picker("p", 1)])

    outcome = first_stage_from_nothing(problem)

    assert (outcome.allocation.racks.tolist(), outcome.bound, outcome.proved) == ([0, 1], 2, True)


def test_workloads_that_pass_the_limit_by_a_hair_do_not_fit():
    orders = [Order("o0", {"a": 1}, workload=0.1), Order("o1", {"a": 1}, workload=0.2)]
    for limit, fitting in ((0.3, 2), (0.299999, 1)):
        problem = problem_of(orders, [{"a": 2}], [Picker("p", 2, max_workload=limit)])

        outcome = first_stage_from_nothing(problem)

        assert (outcome.allocation.picked.sum(), outcome.proved) == (fitting, True)


def test_distances_too_large_for_the_tolerances_give_a_plan_but_no_proof():
    racks = [Rack(f"r{n}", {"a": 1}, distances={"p": 1e12 + n}) for n in range(2)]
    problem = problem_of([{"a": 1}], racks, [Picker("p", 1)], objective="distance")

    outcome = first_stage_from_nothing(problem)

    assert (outcome.allocation.picked.sum(), outcome.bound, outcome.proved) == (1, None, False)


def test_the_best_of_the_reduced_racks_is_not_called_optimal():
    racks = [{"a": 1}, {"b": 1}, {"c": 1}, {"a": 1, "b": 1}, {"c": 1, "d": 1}, {"d": 1}]
    problem = problem_of([dict.fromkeys("abcd", 1)], racks, [Picker("p", 1)])

    outcome = first_stage_from_nothing(problem, reduced_racks=np.array([0, 1, 2, 5]))

    assert outcome.bound <= 2
    assert not outcome.proved or len(outcome.allocation.racks) == 2


def test_a_rack_outside_the_reduced_set_is_used_where_an_order_needs_it():
    problem = problem_of([{"a": 1}, {"b": 1}], [{"a": 1}, {"b": 1}], [Picker("p", 2)])

    outcome = first_stage_from_nothing(problem, reduced_racks=np.array([0]))

    assert outcome.allocation.picked.all()


@pytest.mark.parametrize("rich_rack", [0, 1, 2])
def test_the_tie_break_prefers_the_rack_with_stock_to_spare(rich_rack):
    racks = [{"a": 1, "b": 1} if number == rich_rack else {"a": 1} for number in range(3)]
    orders = [Order("must", {"a": 1}, must_pick=True), {"b": 1}]
    problem = problem_of(orders, racks, [Picker("p", 2)], strategy="urgent", engine="scip")

    assert first_stage_from_nothing(problem).allocation.racks.tolist() == [rich_rack]


def test_the_second_stage_swaps_a_rack_for_one_that_adds_an_order():
    orders = [Order("must", {"a": 1}, must_pick=True), {"b": 1}]
    problem = problem_of(orders, [{"a": 1}, {"a": 1, "b": 1}], [Picker("p", 2)], strategy="urgent")
    on_first_rack = replace(
        Allocation.empty(problem),
        order_picker=np.array([0, -1]),
        visit_rack=np.array([0]),
        visit_picker=np.array([0]),
    )

    outcome = solve_second_stage(problem, on_first_rack, ample())

    assert (outcome.allocation.racks.tolist(), outcome.bound, outcome.proved) == ([1], 1, True)


@pytest.mark.parametrize("kappa", [1, 2])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_improving_a_part_leaves_the_other_pickers_alone(strategy, kappa):
    problem, start = greedy_start((30, 60, 25, 3), floor=True, strategy=strategy, max_pickers_per_rack=kappa)

    improved = improve_part(problem, start, np.array([0]), ample(effort=0.1))

    assert is_feasible(problem, improved)
    assert score_of(problem, improved) >= score_of(problem, start)
    assert (improved.order_picker == start.order_picker)[start.order_picker > 0].all()


def test_a_part_gives_up_a_reservation_for_a_first_stage_order():
    problem = problem_of([{"a": 2}, {"a": 1}], [{"a": 3}], [Picker("p", 1)], strategy="singles_later")
    only_reserving = replace(
        Allocation.empty(problem),
        reserved=np.array([False, True]),
        visit_rack=np.array([0]),
        visit_picker=np.array([0]),
    )

    improved = improve_part(problem, only_reserving, np.array([0]), ample())

    assert (improved.picked.tolist(), improved.reserved.tolist()) == ([True, False], [False, False])


def test_a_window_too_large_for_one_model_is_improved_in_parts(monkeypatch):
    monkeypatch.setattr(variables, "MAX_ENTRIES", 4000)
    problem, lean = greedy_start((120, 300, 150, 6))
    needless = np.setdiff1d(np.arange(problem.rack_count), lean.racks)[:6]
    start = replace(
        lean,
        visit_rack=np.concatenate((lean.visit_rack, needless)),
        visit_picker=np.concatenate((lean.visit_picker, np.arange(6))),
    )

    outcome = solve_first_stage(problem, start, ample(effort=2), known_bound=3)

    assert is_feasible(problem, outcome.allocation)
    assert score_of(problem, outcome.allocation) >= score_of(problem, lean)
    assert (outcome.bound, outcome.proved) == (3, False)


def test_an_effort_limit_gives_the_same_allocation_twice():
    problem, start = greedy_start((40, 200, 40, 4))

    first, second = (solve_first_stage(problem, start, ample(effort=0.3)) for _ in range(2))

    assert first.allocation.order_picker.tolist() == second.allocation.order_picker.tolist()
    assert (first.bound, first.proved) == (second.bound, False)


def test_stop_ends_a_solve_that_has_an_hour():
    problem, start = greedy_start((100, 300, 100, 10))
    budget = ample()
    threading.Timer(0.3, budget.stop.set).start()

    outcome = solve_first_stage(problem, start, budget)

    assert score_of(problem, outcome.allocation) >= score_of(problem, start)
    assert not outcome.proved


def test_a_start_that_meets_the_known_bound_is_proved_without_any_time():
    problem, start = greedy_start((100, 300, 100, 10))

    outcome = solve_first_stage(problem, start, Budget.of(0), known_bound=len(start.racks))

    assert (outcome.allocation, outcome.bound, outcome.proved) == (start, len(start.racks), True)


def test_without_racks_no_other_order_can_be_added():
    problem, start = greedy_start((100, 300, 100, 10), strategy="urgent")

    outcome = solve_second_stage(problem, start, Budget.of(0))

    assert (outcome.bound, outcome.proved) == (0, True)


def test_the_size_estimate_is_near_the_real_model():
    problem, start = greedy_start((100, 300, 100, 10))

    real = variables.Variables(Part.whole(problem, start, with_others=True)).model.variable_count

    assert model_size(problem) == pytest.approx(real, rel=0.2)
