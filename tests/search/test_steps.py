"""Whole windows through the three steps."""

from dataclasses import replace

import orjson
import pytest

from pickwindow.domain.checker import check_plan
from pickwindow.domain.window import Options, Order, Picker, Rack, Window
from pickwindow.lab.generator import generate_window
from pickwindow.solver import steps
from pickwindow.solver.kernel.budget import Control
from pickwindow.solver.stages.draft import Draft
from pickwindow.solver.stages import first, second
from tests.search.windows import STRATEGIES, mixed_window, plain_window

NO_HURRY = {"time_limit_seconds": 3600}


def solved(window, **options):
    return steps.solve(replace(window, options=replace(window.options, **NO_HURRY | options)))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_search_needs_fewer_racks_than_the_greedy_engine(strategy):
    window = plain_window(strategy=strategy)
    window = replace(
        window, orders=tuple(replace(o, must_pick=n % 3 == 0) for n, o in enumerate(window.orders))
    )
    greedy, hybrid = solved(window, engine="greedy"), solved(window, effort=0.2)
    assert hybrid.stats.stages[1].objective < greedy.stats.stages[1].objective
    assert hybrid.stats.must_pick_missed == 0


def test_a_backlog_is_chosen_from_so_that_racks_are_shared():
    window = plain_window(orders=120, skus=600, racks=150, backlog_factor=3)
    first_come = replace(window, orders=window.orders[:120])
    chosen, unchosen = solved(window, effort=0.2).stats, solved(first_come, effort=0.2).stats
    assert chosen.orders_picked == unchosen.orders_picked == 120
    assert chosen.racks_used < 0.5 * unchosen.racks_used


def test_more_pickers_than_one_search_holds_are_all_improved():
    window = plain_window(orders=700, skus=900, racks=700, pickers=70)
    start = steps.reduce_racks(window, Control()).allocation
    plan = solved(window, effort=0.5)
    assert plan.stats.orders_picked == 700
    assert plan.stats.racks_used < 0.95 * len(start.racks)


def test_shared_racks_save_racks_and_the_distance_objective_saves_distance():
    window = replace(generate_window(120, 300, 80, 8, floor=True), options=Options())
    alone = solved(window, effort=0.2).stats
    assert solved(window, effort=0.2, max_pickers_per_rack=3).stats.racks_used < alone.racks_used
    assert solved(window, effort=0.2, objective="distance").stats.distance < alone.distance


@pytest.mark.parametrize("threads", [1, 2])
def test_an_effort_limit_repeats_its_plan(threads):
    plans = [solved(plain_window(), effort=0.1, seed=seed, threads=threads) for seed in (5, 5, 6)]
    assert plans[0].pickers == plans[1].pickers != plans[2].pickers


@pytest.mark.parametrize("seed", range(16))
def test_mixed_rules_give_a_valid_plan_within_its_bounds(seed):
    window = mixed_window(seed, orders=100, effort=0.05, **NO_HURRY)
    plan = steps.solve(window)
    _, first_stage, second_stage = plan.stats.stages
    assert check_plan(window, plan) == []
    assert 0 < first_stage.bound <= first_stage.objective
    assert second_stage.objective <= second_stage.bound


def test_a_stopped_solve_returns_the_plan_in_hand():
    control = Control(on_progress=lambda progress: progress.stage == "first_stage" and control.stop.set())
    plan = steps.solve(plain_window(**NO_HURRY), control)
    assert (plan.status, plan.stats.orders_picked) == ("feasible", 120)


def test_a_failure_of_scip_leaves_the_plan_in_hand_with_a_warning(monkeypatch):
    def fail(*_):
        raise RuntimeError("numerical trouble")

    monkeypatch.setattr(first, "solve_first_stage", fail)
    monkeypatch.setattr(second, "solve_second_stage", fail)
    plan = solved(plain_window(), engine="scip", effort=0.05)
    assert plan.stats.orders_picked == 120
    assert plan.warnings == ("SCIP failed (RuntimeError). This is the best plan found without it.",)


def test_a_draft_survives_json_between_the_steps():
    window, control = mixed_window(2, effort=0.05, **NO_HURRY), Control()
    draft = steps.reduce_racks(window, control)
    for step in (steps.first_stage, steps.second_stage):
        draft = step(window, Draft.from_data(orjson.loads(orjson.dumps(draft.to_data()))), control)
    assert steps.make_plan(window, draft, control).pickers == steps.solve(window).pickers


ORDERS = (Order("big", {"a": 5_000_000}), Order("small", {"a": 1}), Order("odd", {"z": 1}))
RACKS = (Rack("r1", {"a": 3_000_000}), Rack("r2", {"a": 2_000_001}), Rack("empty", {}))


@pytest.mark.parametrize("engine", ["hybrid", "scip", "greedy"])
@pytest.mark.parametrize(
    ("orders", "racks", "capacities", "picked"),
    [
        ((), (), (), 0),
        (ORDERS, (), (2,), 0),
        (ORDERS, RACKS, (), 0),
        (ORDERS, RACKS, (0,), 0),
        (ORDERS, RACKS, (1,), 1),
        (ORDERS, RACKS, (0, 1, 10**9, 1, 1), 2),
        ((), RACKS, (3,), 0),
    ],
)
def test_every_odd_window_gets_a_plan(engine, orders, racks, capacities, picked):
    pickers = tuple(Picker(f"p{number}", capacity) for number, capacity in enumerate(capacities))
    plan = solved(Window("w", orders, racks, pickers), engine=engine, effort=1)
    assert plan.stats.orders_picked == picked
    assert len(plan.backlog) == len(orders) - picked


def test_must_pick_orders_in_a_backlog_do_not_stall_the_search():
    window = plain_window(orders=400, skus=1500, racks=500, pickers=5, backlog_factor=3)
    orders = [
        replace(order, must_pick=order.units > 1 and n % 5 == 0) for n, order in enumerate(window.orders)
    ]
    window = replace(window, orders=tuple(orders))
    start = steps.reduce_racks(window, Control()).allocation
    stats = solved(window, effort=0.5).stats
    assert (stats.orders_picked, stats.must_pick_missed) == (400, 0)
    assert stats.racks_used < 0.95 * len(start.racks)
