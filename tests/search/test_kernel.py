"""The kernel's running figures against the same figures worked out from nothing."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np
import pytest

from pickwindow.solver.model.allocation import Allocation, score_of
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.completion import complete
from pickwindow.solver.picks import is_feasible
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.engines.racks import schedule
from pickwindow.solver.engines.racks.anneal import anneal
from pickwindow.solver.engines.racks.ledger import GUEST_PRICE
from pickwindow.solver.engines.racks.part import Part, picker_groups
from pickwindow.solver.engines.racks.setup import new_state
from pickwindow.solver.engines.racks.state import SAVING
from pickwindow.solver.engines.racks.tuning import Tuning
from tests.search.windows import mixed_window


def hot_state(seed, picks_others):
    problem = Problem.of(mixed_window(seed))
    start = Allocation.empty(problem)
    if not numba.config.DISABLE_JIT:  # too slow as plain Python
        start = complete(problem, start, Budget.of(60))
    part = Part.of(problem, start, picker_groups(problem)[0], picks_others)
    s = new_state(part, np.random.SeedSequence(seed))
    schedule.use(s, replace(Tuning(), boost_step=0, stuck_price_step=0, rescues=1, upgrades=1, exchanges=1))
    s.temperature, s.rack_price, s.budget = 0.5, 1.5, np.inf
    anneal(s.handle, 0)
    s.steps_to_reweigh = 10**9  # with prices standing still, the energy is a function of the allocation
    return part, s


def recomputed_energy(part, s):
    """Also asserts that every running table is what the allocation implies."""
    pickers = s.picker_count
    supply = np.zeros((part.lines.sku_count, s.columns), int)
    visits = {(rack, picker) for rack, picker in enumerate(s.rack_picker) if picker >= 0}
    if s.reserving:
        supply[:, pickers] = part.pool_outside
    for rack, picker in visits:
        for sku, units in part.stock.of(rack).items():
            supply[sku, [picker, pickers] if s.reserving else picker] += units
    balance, left, guests = supply.copy(), part.stock.units.copy(), set()
    for line, order in enumerate(s.line_order):
        picker, cell, sku, units = (
            s.order_picker[order],
            s.line_cell[line],
            s.line_sku[line],
            s.line_units[line],
        )
        if picker < 0:
            assert cell < 0
            continue
        if s.reserving:
            balance[sku, pickers] -= units
        if cell >= 0:
            left[cell] -= units
            guests.add((s.cell_rack[cell], picker))
            picker = s.rack_picker[s.cell_rack[cell]]
        if not s.pooled[order]:
            balance[sku, picker] -= units
    guests -= visits
    assert (s.supply == supply.ravel()).all() and (s.balance == balance.ravel()).all()
    assert (s.cell_left == left).all() and balance.min() >= 0 and left.min() >= 0
    assert (s.spare == (balance[:, :pickers] > 0) @ (1 << np.arange(pickers))).all()
    assert (s.stocked == (supply[:, :pickers] > 0) @ (1 << np.arange(pickers))).all()
    assert guests == {(r, p) for r in range(s.rack_count) for p in range(pickers) if s.guests[r] >> p & 1}

    waiting = s.order_picker < 0
    at_picker = ~waiting & ~s.pooled
    load = np.bincount(s.order_picker[at_picker], minlength=pickers)
    work = np.bincount(s.order_picker[at_picker], s.workload[at_picker], pickers)
    assert (s.load == load).all() and s.work == pytest.approx(work)
    assert (s.placed == np.bincount(s.tier[~waiting], minlength=4)).all()
    by_tier = [s.waiting[start:][:count] for start, count in zip(s.tier_start, s.tier_waiting, strict=False)]
    assert [sorted(orders) for orders in by_tier] == [
        list(np.flatnonzero(waiting & (s.tier == t))) for t in range(4)
    ]
    assert s.waiting_count == waiting.sum()
    assert sorted(s.used[: s.used_count]) == sorted(rack for rack, _ in visits)
    for sku, count in enumerate(s.sku_waiting):
        orders = s.line_order[s.sku_line[s.sku_start[sku] : s.sku_start[sku + 1]]]
        assert waiting[orders[:count]].all() and not waiting[orders[count:]].any()

    cost = sum(s.distance[r * pickers + p] for r, p in visits | guests) if s.by_distance else len(visits)
    assert s.cost == pytest.approx(cost, abs=1e-6)
    over = np.where(work > s.max_workload, 0.5 + (work - s.max_workload) / s.mean_workload, 0)
    under = np.where(work < s.min_workload, 0.5 + (s.min_workload - work) / s.mean_workload, 0)
    off = np.maximum(over, np.maximum(load - s.capacity, 0)) + under
    penalty = (
        s.load_price * load + s.work_price * work + off * (s.overload_price + s.tuning.overload_curve * off)
    )
    return s.rack_price * cost + s.weight[waiting].sum() + penalty.sum() + GUEST_PRICE * len(guests)


def check_random_moves(seed, picks_others, ticks):
    part, s = hot_state(seed, picks_others)
    constant, seen = s.energy - recomputed_energy(part, s), set()
    for _ in range(5):
        anneal(s.handle, ticks)
        assert s.energy == pytest.approx(recomputed_energy(part, s) + constant, abs=1e-6)
        seen.add(s.order_picker.tobytes() + s.rack_picker.tobytes())
    assert len(seen) > 1


@pytest.mark.parametrize("picks_others", [False, True])
@pytest.mark.parametrize("seed", range(32))
def test_the_running_score_equals_the_score_from_scratch(seed, picks_others):
    check_random_moves(seed, picks_others, ticks=300_000)


@pytest.mark.slow
def test_no_index_is_out_of_range():
    """Compiled code checks none, so the same moves run here as plain Python."""
    script = (
        "from tests.search.test_kernel import check_random_moves\n"
        "for seed in range(12): check_random_moves(seed, seed % 3 == 2, 10_000)"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    root = Path(__file__).parents[2]
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=root, env=environment, capture_output=True, timeout=200
    )
    assert done.returncode == 0, done.stderr.decode()


def test_what_the_kernel_keeps_is_feasible_and_costs_what_it_says():
    improved = 0
    for seed in range(48):
        part, s = hot_state(seed, picks_others=False)
        s.steps_to_reweigh = 0
        schedule.reduce_cost(s, Budget(np.inf, effort=0.03), lambda _: False)
        if s.improvements:
            found = part.with_best_of(s)
            assert is_feasible(part.problem, found), seed
            assert score_of(part.problem, found).cost == pytest.approx(-s.best_aims[SAVING] * s.cost_unit)
            assert score_of(part.problem, found) > score_of(part.problem, part.start), seed
            improved += 1
    assert improved >= 30
