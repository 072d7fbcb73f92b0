"""What a plan claims, and what it warns of."""

from dataclasses import replace

import pytest

from pickwindow.domain.errors import PickwindowError
from pickwindow.solver import steps
from pickwindow.solver.bounds import Aim, Bounds
from pickwindow.solver.kernel.budget import Control
from pickwindow.solver.stages import timetable
from pickwindow.solver.stages.step import WRONG_BOUND
from tests.solver.windows import order, picker, plain_window, window_of

NO_HURRY = {"effort": 0.05, "time_limit_seconds": 3600}
WEIGHTS = {"combined": True, "rack_weight": 1, "order_weight": 2}


@pytest.fixture
def too_high_a_bound(monkeypatch):
    monkeypatch.setattr(Bounds, "tighten", lambda bounds, score, _: bounds.learn(score, Aim("saving"), -999))


def test_a_wrong_bound_fails_any_test(too_high_a_bound):
    with pytest.raises(RuntimeWarning, match="wrong side"):
        steps.solve(plain_window(**NO_HURRY))


@pytest.mark.filterwarnings("ignore:A bound was on the wrong side")
def test_in_production_a_wrong_bound_is_dropped_with_a_warning(too_high_a_bound):
    plan = steps.solve(plain_window(**NO_HURRY))
    assert (plan.status, plan.warnings, plan.stats.orders_picked) == ("feasible", (WRONG_BOUND,), 120)
    assert [stage.bound for stage in plan.stats.stages] == [None] * 3


def test_a_failure_of_scip_leaves_the_plan_in_hand_with_a_warning(monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("numerical trouble")

    monkeypatch.setattr(timetable, "solve_first_stage", fail)
    monkeypatch.setattr(timetable, "solve_second_stage", fail)
    plan = steps.solve(plain_window(engine="scip", **NO_HURRY))
    assert plan.stats.orders_picked == 120
    assert plan.warnings == ("SCIP failed (RuntimeError). This is the best plan found without it.",)


def test_no_plan_is_made_of_an_allocation_without_its_stock():
    window = window_of(["aa"], ["aa"], [1])
    draft = steps.reduce_racks(window, Control())
    with pytest.raises(PickwindowError, match="failed its own check"):
        steps.make_plan(replace(window, racks=(replace(window.racks[0], stock={"a": 1}),)), draft, Control())


def test_the_second_stage_counts_the_second_stage_orders():
    window = window_of([order("a", must_pick=True), "a", "a", "b"], ["aaa", "b"], [9], strategy="urgent")
    plan = steps.solve(window)
    assert plan.status == "optimal"
    assert [(stage.objective, stage.bound) for stage in plan.stats.stages] == [(None, None), (1, 1), (2, 2)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, None),
        ({"rack_reduction": False}, "rack_reduction has no effect"),
        ({"rack_reduction": False, "engine": "greedy"}, "rack_reduction has no effect"),
        ({"combined": True}, "combined has no effect"),
        ({"threads": 2, "engine": "greedy"}, "threads has no effect"),
        ({"combined": True, "rack_reduction": False, "engine": "scip", "count_trips": False}, None),
        (WEIGHTS, "order_weight have no effect under the strategy 'all'"),
        (WEIGHTS | {"strategy": "pile_on"}, "order_weight have no effect under the strategy 'pile_on'"),
        (WEIGHTS | {"strategy": "singles_later"}, None),
        ({"engine": "scip"}, "as if bins were unlimited"),
    ],
)
def test_an_option_that_does_less_than_it_seems_to_gets_a_warning(options, words):
    plan = steps.solve(window_of(["ab", "a"], ["aab"], [picker(2, bins=1)], **NO_HURRY | options))
    assert [words in warning for warning in plan.warnings] == [True] * (words is not None)


def test_window_seconds_gets_a_warning_only_without_an_end():
    window = window_of(["a"], ["a"], [1], window_seconds=600)
    assert not steps.solve(window).warnings
    (warning,) = steps.solve(replace(window, ends_at=None)).warnings
    assert "window_seconds has no effect" in warning
