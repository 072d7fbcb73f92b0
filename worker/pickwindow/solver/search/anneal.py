"""The kernel's loop, and its entry point."""

from typing import Any

from pickwindow.solver.jit import compiled, entry_point
from pickwindow.solver.search import moves
from pickwindow.solver.search.chance import below, uniform
from pickwindow.solver.search.fitting import cell_of, fits_at, try_place
from pickwindow.solver.search.ledger import bind_line, excess, penalty_at, put_order, put_rack, shortfall
from pickwindow.solver.search.record import record_if_best, total_excess
from pickwindow.solver.search.state import NOBODY, SAVING, State, open_state
from pickwindow.solver.tiers import OTHER

# Enough to break ties between orders, too little to trade one order for another.
URGENCY_WEIGHT = 0.1
FEWEST_STEPS_TO_REWEIGH = 20
FORCED_ADD_SHARE = 0.05
MOVE_KINDS = 10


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
def _reweigh(s: State) -> None:
    """Let boosts fade, and price each picker's room by how full it is."""
    s.steps_to_reweigh = max(s.used_count, FEWEST_STEPS_TO_REWEIGH, s.order_count // 50)
    s.ticks += s.order_count
    for order in range(s.order_count):
        s.boost[order] *= 1 - s.tuning.boost_decay
        base = s.tier_weight[s.tier[order]] * (1 + URGENCY_WEIGHT * s.urgency[order])
        s.weight[order] = base + s.boost[order]
    for picker in range(s.picker_count):
        load, work = s.load[picker], s.work[picker]
        room = min(s.capacity[picker] - load, (s.max_workload[picker] - work) / s.mean_workload)
        pressure = min(3.0, excess(s, picker, load, work)) if room < 0 else -min(3.0, room)
        price = s.load_price[picker] * (1 - s.tuning.load_price_decay)
        if shortfall(s, picker, work):
            s.load_price[picker] = price - 3 * s.tuning.load_price_step
        else:
            s.load_price[picker] = max(min(price, 0.0), price + s.tuning.load_price_step * pressure)
        s.penalty[picker] = penalty_at(s, picker, load, work)
    s.energy = 0.0


@compiled
def _boost_one(s: State) -> None:
    """An order that has to be picked grows heavier while it waits. One of many to choose from does not."""
    order = s.waiting[below(s, s.waiting_count)]
    tier = s.tier[order]
    if uniform(s) * (s.tier_size[tier] - s.placed[tier]) < s.wanted[tier] - s.placed[tier]:
        s.boost[order] += s.tuning.boost_step
        s.weight[order] += s.tuning.boost_step


@compiled
def _lacks_orders(s: State) -> bool:
    lacking = 0
    for tier in range(OTHER + 1):
        lacking += max(0, s.wanted[tier] - s.placed[tier])
    for picker in range(s.picker_count):
        lacking += excess(s, picker, s.load[picker], s.work[picker]) > 0
    return lacking > 0 and s.waiting_count > 0


@compiled
def _draw_move(s: State) -> int:
    lot, kind = uniform(s) * s.move_odds[MOVE_KINDS - 1], 0
    while s.move_odds[kind] < lot:
        kind += 1
    return kind


@compiled
def _try_move(s: State, kind: int) -> None:
    """`kind` follows the order of `Tuning.move_rates`."""
    has_waiting, has_racks = s.waiting_count > 0, s.used_count > 0
    if kind == 0:
        moves.shuffle_order(s)
    elif kind == 1 and has_waiting:
        moves.squeeze_order(s)
    elif kind == 2 and has_waiting:
        moves.add_rack(s)
    elif kind == 3 and has_waiting:
        moves.rescue_order(s)
    elif kind == 4 and has_waiting:
        moves.fetch_rack(s)
    elif kind == 5 and has_racks and not s.settling:
        moves.drop_rack(s)
    elif kind == 6 and has_racks:
        moves.swap_rack(s)
    elif kind == 7 and has_racks:
        moves.upgrade_rack(s)
    elif kind == 8 and has_racks:
        moves.send_rack(s)
    elif kind == 9 and has_racks:
        moves.exchange_racks(s)


@compiled
def _step(s: State) -> None:
    for _ in range(s.moves_per_step):
        moves.begin(s)
        kind = _draw_move(s)
        if s.settling and s.cost + s.cost_grain <= s.budget and kind in (2, 3):
            if uniform(s) < FORCED_ADD_SHARE and _lacks_orders(s):
                s.energy_limit = 1e300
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
    end = s.ticks + ticks
    while s.ticks < end:
        _step(s)
    s.excess = total_excess(s)
