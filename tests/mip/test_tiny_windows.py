"""Tiny windows that mix every rule, solved from end to end and compared with exhaustive search."""

from dataclasses import replace
from functools import cache

import pytest

from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Window
from pickwindow.solver.steps import solve, warm_up
from tests.exhaustive import Aims, aims_of_plan, best_aims
from tests.mip.tiny import STRATEGIES, tiny_window

SEEDS_PER_STRATEGY = 24
EXACT_ENGINES = [{"engine": "hybrid"}, {"engine": "scip", "rack_reduction": False}]
OTHER_ENGINES = [{"engine": "scip"}, {"engine": "greedy"}, {"engine": "greedy", "rack_reduction": False}]


@pytest.fixture(scope="module", autouse=True)
def compiled_kernels():
    warm_up()


@cache
def cases(strategy: str) -> list[tuple[Window, Aims]]:
    first_seed = STRATEGIES.index(strategy) * 1000
    seeds = range(first_seed, first_seed + SEEDS_PER_STRATEGY)
    windows = [tiny_window(seed, huge=seed % 4 == 0, strategy=strategy) for seed in seeds]
    return [(window, best_aims(window)) for window in windows]


def solved(window: Window, best: Aims, engine: dict) -> tuple[Plan, Aims]:
    # The limit is far off, so that a slow machine changes nothing. A proof ends the solve.
    plan = solve(replace(window, options=replace(window.options, time_limit_seconds=60, **engine)))
    return plan, aims_of_plan(window, plan, best.reserved, cost=plan.stats.stages[1].objective)


def assert_bounds_hold(plan: Plan, reached: Aims, best: Aims) -> None:
    _, first_stage, second_stage = plan.stats.stages
    if first_stage.bound is not None:
        assert first_stage.bound <= min(-best.saving, first_stage.objective) + 1e-6, plan.window_id
    if second_stage.bound is not None:
        assert second_stage.bound >= second_stage.objective, plan.window_id
        if reached[:-2] == best[:-2]:
            assert second_stage.bound >= best.others, plan.window_id


@pytest.mark.parametrize("engine", EXACT_ENGINES, ids=str)
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_exact_engines_reach_and_prove_the_optimum(strategy, engine):
    for window, best in cases(strategy):
        plan, reached = solved(window, best, engine)

        assert reached == best, window.window_id
        assert plan.status == "optimal", window.window_id
        assert_bounds_hold(plan, reached, best)
        travelled = plan.stats.distance if window.options.objective == "distance" else plan.stats.racks_used
        assert travelled <= -best.saving + 1e-6, window.window_id


@pytest.mark.parametrize("engine", OTHER_ENGINES, ids=str)
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_other_engines_claim_nothing_false(strategy, engine):
    for window, best in cases(strategy):
        plan, reached = solved(window, best, engine)

        assert_bounds_hold(plan, reached, best)
        if plan.status == "optimal":
            assert reached == best, window.window_id
