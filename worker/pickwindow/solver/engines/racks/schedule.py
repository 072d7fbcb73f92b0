"""Steers the kernel over time: the temperature, the price of a rack, and the weights of the tiers."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pickwindow.solver.kernel.arrays import Ints
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.engines.racks.anneal import anneal
from pickwindow.solver.engines.racks.state import FLOORS, OTHERS, RESERVED, SAVING, State
from pickwindow.solver.engines.racks.tuning import Tuning, tunings_for
from pickwindow.solver.tiers import OTHER

TICKS_PER_EFFORT = 120_000_000  # about a second
ROUND_SECONDS = 0.25  # for 20 racks
MOST_ROUNDS = 1000
TURNS_IN_A_ROUND = 1500
FEWEST_TICKS, MOST_TICKS = 30_000, 3_000_000  # in one call of the kernel
PRICE_AGILITY = 20.0  # a price can change by a factor of e in a twentieth of a round
LOWEST_RACK_PRICE = 0.3
MOST_HEAT_PER_RACK = 0.12
STRICT_PRICED_SHARE = 0.7
EARLY_ROUND_SHARE = 0.07
USUAL_MISFIT = 0.02  # of the orders
DEAREST_OVERLOAD = 2.0  # above an order's weight, so that overload turns into waiting orders, which get racks
HEAVIEST_ORDER = 6.0  # in racks
FILLER_WEIGHT = 0.15  # of orders that are only there to meet floors

Watcher = Callable[[State], bool]  # sees each improvement, and says whether to stop


def reduce_cost(s: State, budget: Budget, watch: Watcher) -> None:
    """Fewer racks, or less distance, for as many orders."""
    if not s.counts_reserved:
        s.wanted[OTHER], s.tier_weight[OTHER] = 0, FILLER_WEIGHT
    s.min_workload[~s.floor_reached] = 0  # out of reach, so they would only distort the prices
    orders_per_rack = max(1, s.wanted.sum()) / max(1.0, _best_cost(s))
    s.rack_price, s.chasing = 0.5 * orders_per_rack, True
    s.lowest_rack_price = LOWEST_RACK_PRICE * min(1.0, orders_per_rack)
    for round_budget in _rounds(s, budget):
        s.settling, s.budget = False, math.inf
        for progress, elapsed in _turns(s, round_budget, watch):
            s.wanted[: RESERVED + 1] = s.best_aims[: RESERVED + 1]
            if progress < s.tuning.priced_share:
                _steer_by_price(s, 1 - progress / s.tuning.priced_share, elapsed)
            else:
                _settle(s, (1 - progress) / (1 - s.tuning.priced_share), elapsed)
            s.temperature *= math.sqrt(s.tier_weight.max())  # else heavy orders would freeze their racks
            if s.has_workloads or orders_per_rack < 1:  # racks may be so cheap that heat would add them
                s.temperature = min(s.temperature, MOST_HEAT_PER_RACK * s.rack_price)


def _steer_by_price(s: State, left: float, elapsed: float) -> None:
    """Racks cost whatever leaves a falling number of orders waiting. `left` runs from 1 to 0."""
    tuning = s.tuning
    holes = tuning.holes_per_rack * s.used_count * left**tuning.holes_curve
    is_short = (s.wanted - s.placed)[s.wanted > 0].sum() + s.misfit > holes
    average_worth = s.wanted.sum() / max(s.cost, 1.0)  # above it, no rack at all would pay
    s.rack_price = max(s.lowest_rack_price, min(s.rack_price * _nudge(not is_short, elapsed), average_worth))
    s.temperature = _between(tuning.cold, tuning.hot, left)
    tolerable = USUAL_MISFIT * s.wanted.sum() + np.minimum(s.capacity / 10, 1).sum()
    usual_price = _between(tuning.overload_price, tuning.early_overload_price, left)
    _price_overload(s, usual_price, s.misfit > tolerable, elapsed)
    _weigh_tiers(s, holes, elapsed)


def _settle(s: State, left: float, elapsed: float) -> None:
    """Racks are added until all is picked, but never up to the best cost."""
    if not s.settling:
        s.settling, s.budget = True, _best_cost(s) - s.cost_grain
    s.temperature = _between(s.tuning.frozen, s.tuning.settled, left)
    _price_overload(s, s.tuning.overload_price, _is_stuck(s), elapsed)
    _weigh_tiers(s, 0.0, elapsed)


def add_orders(s: State, budget: Budget, watch: Watcher, cost_limit: float) -> None:
    """Up to `s.wanted`, and floors, at any cost within the limit or at the weights' price."""
    s.budget, s.settling = cost_limit, not s.order_weight
    s.rack_price = s.rack_weight / s.order_weight if s.order_weight else LOWEST_RACK_PRICE
    for round_budget in _rounds(s, budget):
        tuning = s.tuning
        for progress, elapsed in _turns(s, round_budget, watch):
            s.temperature = _between(tuning.hot, tuning.frozen, progress)
            _weigh_tiers(s, 0.0, elapsed)
            _price_overload(s, s.tuning.overload_price, _is_stuck(s), elapsed)


def close(s: State) -> None:
    """Ends the search with its allocation feasible, though perhaps short of orders."""
    s.closing = True
    anneal(s.handle, 0)


def reached(s: State) -> Ints:
    """The best allocation's orders by tier."""
    return np.append(s.best_aims[:OTHER], s.best_aims[RESERVED] + s.best_aims[OTHERS]).astype(np.int64)


def floors_missed(s: State) -> int:
    return int((s.min_workload > 0).sum() - s.best_aims[FLOORS])


def _best_cost(s: State) -> float:
    return float(-s.best_aims[SAVING])


def _between(one: float, other: float, share: float) -> float:
    return float(one * (other / one) ** share)


def _nudge(up: bool, elapsed: float) -> float:
    return math.exp(min(0.2, PRICE_AGILITY * elapsed) * (1 if up else -1))


def _is_stuck(s: State) -> bool:
    """Whether pickers' limits are all that stands in the way."""
    return s.misfit > 0 and bool((s.placed >= s.wanted).all())


def _price_overload(s: State, lowest: float, dearer: bool, elapsed: float) -> None:
    s.overload_price = min(max(s.overload_price * _nudge(dearer, 2 * elapsed), lowest), DEAREST_OVERLOAD)


def _weigh_tiers(s: State, holes: float, elapsed: float) -> None:
    """A tier outweighs the last one by as much as it takes to hold it to its share of the holes."""
    wanted = s.wanted.tolist()
    for tier in [tier for tier, count in enumerate(wanted) if count][:-1]:
        is_short = wanted[tier] - s.placed[tier] > holes * wanted[tier] / sum(wanted)
        weight = s.tier_weight[tier] * _nudge(is_short, elapsed if is_short or holes else elapsed / 5)
        s.tier_weight[tier] = min(max(weight, 1.0), HEAVIEST_ORDER * max(s.rack_price, 2.0))


def _rounds(s: State, budget: Budget) -> Iterator[Budget]:
    """One long anneal for many racks. For few, several in different styles do better."""
    useful_seconds = ROUND_SECONDS * (max(_best_cost(s), 10) / 20) ** 1.5
    count = int(np.clip(budget.size / useful_seconds, 1, MOST_ROUNDS))
    shares = [1 / count] * count
    if count == 1 and budget.size > 2:
        # An anneal only has a plan at its end, so a quick one comes first, for whoever stops early.
        shares = [EARLY_ROUND_SHARE, 1 - EARLY_ROUND_SHARE]
    for number, share in enumerate(shares):
        if budget.is_spent or s.finished:
            return
        tiers = int(np.count_nonzero(s.wanted))
        tunings = tunings_for(
            tiers=tiers,
            racks=_best_cost(s),
            orders=s.wanted.sum(),
            candidates=s.tier_size[s.wanted > 0].sum(),
            lines_per_order=len(s.line_sku) / s.order_count,
        )
        tuning = tunings[number % len(tunings)]
        if s.has_workloads or tiers > 1:  # more has to come right at once
            tuning = replace(tuning, priced_share=min(tuning.priced_share, STRICT_PRICED_SHARE))
        use(s, tuning)
        yield budget.share(share if budget.effort is not None else share / sum(shares[number:]))


def use(s: State, tuning: Tuning) -> None:
    s.tuning, s.move_odds = tuning, np.cumsum(tuning.move_rates)
    s.overload_price = tuning.early_overload_price
    s.moves_per_step = round(s.move_odds[-1])


def _turns(s: State, budget: Budget, watch: Watcher) -> Iterator[tuple[float, float]]:
    """Yields the share of the round that is over and the last turn's share, then runs the kernel."""
    size, started, first_tick = max(budget.size, 1e-9), time.monotonic(), s.ticks
    ticks = int(np.clip(size * TICKS_PER_EFFORT / TURNS_IN_A_ROUND, FEWEST_TICKS, MOST_TICKS))
    progress = elapsed = 0.0
    while progress < 1 and not budget.is_spent and not s.finished:
        yield progress, elapsed
        improvements = s.improvements
        anneal(s.handle, ticks)
        if s.improvements > improvements and watch(s):
            s.finished = True
        spent = (
            time.monotonic() - started if budget.effort is None else (s.ticks - first_tick) / TICKS_PER_EFFORT
        )
        progress, elapsed = spent / size, spent / size - progress
