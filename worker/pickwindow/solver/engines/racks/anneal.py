"""The kernel's loop, and its entry point."""

import math
from typing import Any

from pickwindow.solver.kernel.jit import compiled, entry_point
from pickwindow.solver.engines.racks import moves
from pickwindow.solver.kernel.chance import uniform
from pickwindow.solver.engines.racks.estimates import waiting_order
from pickwindow.solver.engines.racks.fitting import cell_of, fits_at, try_place
from pickwindow.solver.engines.racks.ledger import bind_line, penalty_at, put_order, put_rack, shortfall
from pickwindow.solver.engines.racks.record import make_feasible, record_if_best, total_excess
from pickwindow.solver.engines.racks.state import NOBODY, SAVING, State, open_state
from pickwindow.solver.tiers import OTHER

# Enough to break ties between orders, too little to trade one order for another.
URGENCY_WEIGHT = 0.1
FEWEST_STEPS_TO_REWEIGH = 20
FORCED_ADD_SHARE = 0.05
MOST_PRESSURE = 3.0  # orders over or under a limit that count towards its price

# In the order of `Tuning.move_rates`.
SHUFFLE, SQUEEZE, ADD, RESCUE, FETCH, DROP, SWAP, UPGRADE, SEND, EXCHANGE = range(10)


@compiled
def _load_start(s: State) -> None:
    """Set out from `start_*`. What the kernel cannot express, such as a line split over guests, waits."""
    for rack in range(s.rack_count):
        if s.start_rack_picker[rack] != NOBODY:
            put_rack(s, rack, s.start_rack_picker[rack])
    for order in range(s.order_count):
        home, picker = s.start_home_rack[order], s.start_order_picker[order]
        if home != NOBODY and s.rack_picker[home] == picker:
            for line in range(s.order_start[order], s.order_start[order + 1]):
                bind_line(s, line, cell_of(s, home, s.line_sku[line]))
            put_order(s, order, picker)
    for order in range(s.order_count):
        picker = s.start_order_picker[order]
        if picker != NOBODY and s.order_picker[order] == NOBODY and fits_at(s, order) >> picker & 1:
            put_order(s, order, picker)
    for order in range(s.order_count):
        if s.order_picker[order] == NOBODY:
            try_place(s, order)


@compiled
def _reprice(s: State, picker: int) -> None:
    """A step of dual ascent on the picker's capacity and on its workload limits."""
    step, kept = s.tuning.load_price_step, 1 - s.tuning.load_price_decay
    over = max(-MOST_PRESSURE, min(MOST_PRESSURE, s.load[picker] - s.capacity[picker]))
    s.load_price[picker] = max(0.0, s.load_price[picker] * kept + step * over)
    if s.has_workloads:
        price, work = s.work_price[picker] * kept, s.work[picker]
        over = max(
            -MOST_PRESSURE, min(MOST_PRESSURE, (work - s.max_workload[picker]) / s.mean_workload + 0.5)
        )
        under = max(
            -MOST_PRESSURE, min(MOST_PRESSURE, (s.min_workload[picker] - work) / s.mean_workload + 0.5)
        )
        step /= s.mean_workload
        under = under if s.min_workload[picker] > 0 else -MOST_PRESSURE
        s.work_price[picker] = max(0.0, price + step * over) + min(0.0, price - step * under)
    s.penalty[picker] = penalty_at(s, picker, s.load[picker], s.work[picker])


@compiled
def _reweigh(s: State) -> None:
    """Let boosts fade, and price each picker's room by how full it is."""
    s.steps_to_reweigh = max(s.used_count, FEWEST_STEPS_TO_REWEIGH, s.order_count // 50)
    s.ticks += s.order_count
    for order in range(s.order_count):
        s.boost[order] *= 1 - s.tuning.boost_decay
        base = s.tier_weight[s.tier[order]] * (1 + URGENCY_WEIGHT * s.urgency[order])
        s.weight[order] = base + s.boost[order]
    for picker in range(s.picker_count):
        _reprice(s, picker)
    s.energy = 0.0


@compiled
def _boost_one(s: State) -> None:
    """An order that has to be picked grows heavier while it waits. One of many to choose from does not."""
    order = waiting_order(s)
    tier = s.tier[order]
    if uniform(s) * s.tier_waiting[tier] < s.wanted[tier] - s.placed[tier]:
        s.boost[order] += s.tuning.boost_step
        s.weight[order] += s.tuning.boost_step


@compiled
def _lacks_orders(s: State) -> bool:
    lacking = 0
    for tier in range(OTHER + 1):
        lacking += s.wanted[tier] - s.placed[tier]
        if s.placed[tier] < s.wanted[tier]:
            return True
    return lacking + total_excess(s) > 0


@compiled
def _draw_move(s: State) -> int:
    lot, kind = uniform(s) * s.move_odds[EXCHANGE], 0
    while s.move_odds[kind] < lot:
        kind += 1
    return kind


@compiled
def _try_move(s: State, kind: int) -> None:
    has_waiting, has_racks = s.waiting_count > 0, s.used_count > 0
    if kind == SHUFFLE:
        moves.shuffle_order(s)
    elif kind == SQUEEZE and has_waiting:
        moves.squeeze_order(s)
    elif kind == ADD and has_waiting:
        moves.serve_order(s)
    elif kind == RESCUE and has_waiting:
        moves.rescue_order(s, waiting_order(s))
    elif kind == FETCH and has_waiting:
        moves.fetch_rack(s)
    elif kind == DROP and has_racks and not s.settling:
        moves.drop_rack(s)
    elif kind == SWAP and has_racks:
        moves.swap_rack(s)
    elif kind == UPGRADE and has_racks:
        moves.upgrade_rack(s)
    elif kind == SEND and has_racks:
        moves.send_rack(s)
    elif kind == EXCHANGE and has_racks:
        moves.exchange_racks(s)


@compiled
def _step(s: State) -> None:
    for _ in range(s.moves_per_step):
        moves.begin(s)
        kind = _draw_move(s)
        may_grow = s.settling and s.cost + s.cost_grain <= s.budget and kind in (ADD, RESCUE)
        if may_grow and uniform(s) < FORCED_ADD_SHARE and _lacks_orders(s):
            s.energy_limit = math.inf
        _try_move(s, kind)
    if s.waiting_count:
        _boost_one(s)
    s.steps_to_reweigh -= 1
    if s.steps_to_reweigh <= 0:
        _reweigh(s)
    is_best = record_if_best(s)
    if s.settling and s.chasing and is_best:
        s.budget = -s.best_aims[SAVING] - s.cost_grain
    if s.cost > s.budget + 1e-9:
        moves.begin(s)
        moves.drop_weakest(s, s.used_count if is_best else 8 * s.tuning.drop_sample)


@entry_point
def anneal(handle: Any, ticks: int) -> None:
    """Search on at the state's temperature and prices, for so much counted work."""
    s = open_state(handle)
    if not s.ticks:
        _reweigh(s)
        _load_start(s)
    for picker in range(s.picker_count):  # the caller may have changed the prices
        s.penalty[picker] = penalty_at(s, picker, s.load[picker], s.work[picker])
    if s.closing:
        make_feasible(s)
    end = s.ticks + ticks
    while s.ticks < end:
        _step(s)
    s.misfit = total_excess(s)
    for picker in range(s.picker_count):
        s.misfit += shortfall(s, picker, s.work[picker])
