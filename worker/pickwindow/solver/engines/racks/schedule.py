"""Spends a budget on one state, in rounds that each cool from hot to frozen."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pickwindow.solver.engines.racks.anneal import anneal
from pickwindow.solver.engines.racks.moves import MOVES
from pickwindow.solver.engines.racks.state import State
from pickwindow.solver.engines.racks.tuning import Tuning, for_regrouping, styles_for
from pickwindow.solver.kernel.budget import Budget

TICKS_PER_EFFORT = 120_000_000  # about a second
MOST_ROUNDS = 1000
CALLS_IN_A_ROUND = 100  # of the kernel, between which the clock is read
FEWEST_TICKS, MOST_TICKS = 100_000, 3_000_000  # in one call
LOWEST_RACK_PRICE = 0.3
STRICT_PRICED_SHARE = 0.7
EARLY_ROUND_SHARE = 0.04
BROKEN = 0.95  # of the quotas, which a start falls short of only after its racks were dealt out
FILLER_WEIGHT = 0.15  # of extras that are only there to reach minimum workloads

Watcher = Callable[[State], bool]  # sees each improvement, and says whether to stop

log = logging.getLogger(__name__)


def reduce_cost(s: State, budget: Budget, watch: Watcher) -> None:
    """Less cost, or more value, for as many orders."""
    groups = s.groups.columns
    if s.piles_on:
        groups["quota"][s.extras] = groups["best"][s.extras]
    else:
        groups["weight"][s.extras] = FILLER_WEIGHT
    orders_per_rack = max(1, groups["quota"].sum()) / max(1.0, s.best_cost)
    s.saves_cost, s.rack_price, s.cost_cap = True, 0.5 * orders_per_rack, math.inf
    s.lowest_rack_price = LOWEST_RACK_PRICE * min(1.0, orders_per_rack) / max(1.0, s.extra_price)
    _run(s, budget, watch)


def add_orders(s: State, budget: Budget, watch: Watcher, cost_cap: float) -> None:
    """Up to the quotas and the minimum workloads, at any cost within the cap."""
    s.settling, s.rack_price, s.cost_cap = True, LOWEST_RACK_PRICE, cost_cap
    _run(s, budget, watch)


def use(s: State, tuning: Tuning) -> None:
    s.tuning, s.violation_price, s.temperature = tuning, tuning.early_violation_price, tuning.cold
    tuning = replace(tuning, rescue_order=tuning.rescue_order * min(len(s.sku_line) / s.order_count, 4) ** 2)
    s.moves.columns["odds"] = np.cumsum([getattr(tuning, move.__name__) for move in MOVES])


def _run(s: State, budget: Budget, watch: Watcher) -> None:
    """One long round for many racks. For few, several in different styles do better."""
    useful_seconds = _tuning(s, 0).round_seconds * (max(s.best_cost, 10) / 20) ** 1.5
    count = int(np.clip(budget.size / useful_seconds, 1, MOST_ROUNDS))
    shares, groups = [1 / count] * count, s.groups.columns
    is_broken = s.saves_cost and groups["assigned"].sum() < BROKEN * groups["quota"].sum()
    if count == 1 and budget.size > 2 and not is_broken:
        # A round only has a plan at its end, so a quick one comes first, for whoever stops early.
        shares = [EARLY_ROUND_SHARE, 1 - EARLY_ROUND_SHARE]
    for number, share in enumerate(shares):
        if number and (budget.is_spent or s.finished):
            break
        tuning = _tuning(s, number)
        use(s, for_regrouping(tuning) if is_broken else tuning)
        _round(s, budget.share(share if budget.effort is not None else share / sum(shares[number:])), watch)
    for move, counters in zip(MOVES, s.moves.columns, strict=True):
        figures = counters["tried"], counters["kept"], 100 * counters["ticks"] / s.ticks
        log.debug("%s: tried %d, kept %d, %.0f%% of the work", move.__name__, *figures)


def _tuning(s: State, round_number: int) -> Tuning:
    groups = s.groups.columns[s.groups.columns["quota"] > 0]
    tunings = styles_for(
        racks=s.best_cost,
        orders=groups["quota"].sum(),
        candidates=(groups["assigned"] + groups["unassigned"]).sum(),
        lines_per_order=len(s.sku_line) / s.order_count,
    )
    tuning = tunings[round_number % len(tunings)]
    if s.has_workloads or len(groups) > 1:  # more has to come right at once
        return replace(tuning, priced_share=min(tuning.priced_share, STRICT_PRICED_SHARE))
    return tuning


def _round(s: State, budget: Budget, watch: Watcher) -> None:
    size, started, first_tick = max(budget.size, 1e-9), time.monotonic(), s.ticks
    ticks = int(np.clip(size * TICKS_PER_EFFORT / CALLS_IN_A_ROUND, FEWEST_TICKS, MOST_TICKS))
    progress, s.progress_per_tick = 0.0, 1 / (size * TICKS_PER_EFFORT)
    while progress < 1 and not budget.is_spent and not s.finished:
        s.progress, improvements = progress, s.improvements
        anneal(s.handle, ticks)
        if s.improvements > improvements and watch(s):
            s.finished = True
        done = s.ticks - first_tick
        progress = (time.monotonic() - started if budget.effort is None else done / TICKS_PER_EFFORT) / size
        s.progress_per_tick = progress / done
    if s.saves_cost and not s.finished:
        s.is_closing, improvements = True, s.improvements
        anneal(s.handle, 0)
        s.finished = s.improvements > improvements and watch(s)
