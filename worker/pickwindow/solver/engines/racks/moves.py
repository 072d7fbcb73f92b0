"""The moves. Each is tried in the ledger, then kept or undone as a whole."""

from pickwindow.solver.kernel.jit import compiled
from pickwindow.solver.kernel.chance import any_of, below, tolerance, uniform
from pickwindow.solver.engines.racks.estimates import (
    best_holder,
    gain_of,
    is_pressing,
    lacking_line,
    light_picker,
    loss_of,
    waiting_order,
    weak_rack,
    weak_rack_at,
)
from pickwindow.solver.engines.racks.fitting import fits_at, is_bound, order_price, try_place, with_spare
from pickwindow.solver.engines.racks.ledger import price_of, put_order, put_rack, undo, visit_cost
from pickwindow.solver.engines.racks.repair import (
    attract,
    lift_rack,
    mend,
    move_rack,
    refill_freed,
    refill_from,
    squeeze,
    squeeze_evicted,
)
from pickwindow.solver.engines.racks.state import EVERYONE, NOBODY, START, State

MOST_RACKS_FOR_A_LINE = 6
PICKERS_IN_VIEW = 8
FOLLOWERS = 3
# Order moves are cheap and many, so they run colder than rack moves.
SHUFFLE_TEMPERATURE_SHARE = 0.3


@compiled
def begin(s: State) -> None:
    """Start a move, and draw how high its energy may end."""
    s.journal_size, s.evicted_count = 0, 0
    s.ticks += 8
    s.energy_limit, s.cost_limit = s.energy + tolerance(s), max(s.cost, s.budget) + 1e-9


@compiled
def _conclude(s: State, arrived: int) -> None:
    if s.energy_limit < s.energy < s.energy_limit + s.tuning.near_miss and s.cost <= s.cost_limit:
        if arrived != NOBODY and s.rack_picker[arrived] != NOBODY:
            attract(s, arrived)
        squeeze_evicted(s)
    if s.energy > s.energy_limit or s.cost > s.cost_limit:
        undo(s, START)


@compiled
def _is_worth_trying(s: State, change: float, margin: float) -> bool:
    return s.energy + change <= s.energy_limit + margin


@compiled
def _bring(s: State, rack: int, picker: int) -> None:
    before = s.energy
    move_rack(s, rack, picker)
    s.last_loss[rack] = before - s.energy


@compiled
def _take_away(s: State, rack: int) -> None:
    before = s.energy
    move_rack(s, rack, NOBODY)
    s.last_loss[rack] = s.energy - before


@compiled
def swap_rack(s: State) -> None:
    """Drop a rack, then bring the best one for an order that waits."""
    dropped = weak_rack(s)
    left, rack = s.rack_picker[dropped], NOBODY
    if s.locked[dropped]:
        return
    _take_away(s, dropped)
    if s.waiting_count:
        is_fresh = s.evicted_count > 0 and uniform(s) < s.tuning.fresh_share
        order = s.evicted[below(s, s.evicted_count)] if is_fresh else waiting_order(s)
        hint = left if uniform(s) < 0.7 else light_picker(s)
        rack = best_holder(s, lacking_line(s, order), hint, EVERYONE, dropped)
        if rack == NOBODY or not _is_worth_trying(s, -s.chosen_gain, s.tuning.near_miss + s.tuning.noise):
            undo(s, START)
            return
        _bring(s, rack, s.chosen_picker)
    _conclude(s, rack)


@compiled
def upgrade_rack(s: State) -> None:
    """Put a promising unused rack in the place of a weak one. This is what chooses among a backlog."""
    rack = below(s, s.rack_count)
    for _ in range(s.tuning.upgrade_sample):
        other = below(s, s.rack_count)
        if s.rack_picker[other] == NOBODY and (
            s.rack_picker[rack] != NOBODY or s.last_gain[other] > s.last_gain[rack]
        ):
            rack = other
    s.ticks += s.tuning.upgrade_sample
    if s.rack_picker[rack] != NOBODY:
        return
    gain = gain_of(s, rack, below(s, s.picker_count), EVERYONE, 0.0)
    s.last_gain[rack], picker = gain + s.rack_price, s.chosen_picker
    dropped = weak_rack_at(s, picker, s.tuning.drop_sample + 1)
    if dropped == NOBODY or s.locked[dropped]:
        return
    if _is_worth_trying(s, loss_of(s, dropped) - gain, s.tuning.near_miss):
        _take_away(s, dropped)
        s.last_gain[dropped] = s.last_loss[dropped] + s.rack_price
        _bring(s, rack, picker)
        _conclude(s, rack)


@compiled
def add_rack(s: State, order: int) -> None:
    """Bring the best rack for a waiting order. Where the budget is used up, a weak one goes."""
    rack = best_holder(s, lacking_line(s, order), light_picker(s), EVERYONE, NOBODY)
    if rack == NOBODY:
        return
    picker, change, dropped = s.chosen_picker, -s.chosen_gain, NOBODY
    if s.cost + visit_cost(s, rack, picker) > s.cost_limit:
        if not s.used_count:
            return
        dropped = weak_rack(s)
        change += loss_of(s, dropped)
    if _is_worth_trying(s, change, s.tuning.noise) and (dropped == NOBODY or not s.locked[dropped]):
        _bring(s, rack, picker)
        if dropped != NOBODY:
            _take_away(s, dropped)
        _conclude(s, rack)


@compiled
def drop_rack(s: State) -> None:
    rack = s.used[below(s, s.used_count)]
    if not s.locked[rack] and _is_worth_trying(s, loss_of(s, rack), 0.0):
        _take_away(s, rack)
        _conclude(s, NOBODY)


@compiled
def drop_weakest(s: State, sample: int) -> bool:
    """Not judged: for when the cost has to come down."""
    weakest, least, is_all = NOBODY, 1e300, sample >= s.used_count
    for slot in range(min(sample, s.used_count)):
        rack = s.used[slot] if is_all else weak_rack(s)
        if not s.locked[rack] and loss_of(s, rack) < least:
            weakest, least = rack, s.last_loss[rack]
    if weakest != NOBODY:
        _take_away(s, weakest)
    return bool(weakest != NOBODY)


@compiled
def _lines_lacking(s: State, order: int, picker: int) -> int:
    count = 0
    for line in range(s.order_start[order], s.order_start[order + 1]):
        count += s.balance[s.line_sku[line] * s.columns + picker] < s.line_units[line]
    return count


@compiled
def rescue_order(s: State, order: int) -> None:
    """Bring all the racks that a waiting order lacks at one picker: no single rack helps a long order."""
    if s.whole[order]:
        return
    picker, best = 0, 1e300
    for _ in range(min(s.picker_count, PICKERS_IN_VIEW)):
        other = any_of(s, s.order_pickers[order])
        rating = _lines_lacking(s, order, other) + order_price(s, order, other) + 1.5 * uniform(s)
        if rating < best:
            picker, best = other, rating
    column = s.picker_count if s.pooled[order] else picker
    price = s.rack_price * (_lines_lacking(s, order, column) - 1.5)
    if s.cost + 1 <= s.budget and not _is_worth_trying(s, price - s.weight[order], 0.0):
        return
    used_before = s.used_count
    most = used_before + MOST_RACKS_FOR_A_LINE * (s.order_start[order + 1] - s.order_start[order] + 1)
    for line in range(s.order_start[order], s.order_start[order + 1]):
        while s.balance[s.line_sku[line] * s.columns + column] < s.line_units[line]:
            rack = best_holder(s, line, picker, EVERYONE if s.pooled[order] else 1 << picker, NOBODY)
            if rack == NOBODY or s.used_count >= most:
                undo(s, START)
                return
            put_rack(s, rack, s.chosen_picker)
            s.last_loss[rack] = s.weight[order]
    try_place(s, order)
    for slot in range(used_before, s.used_count):
        refill_from(s, s.used[slot])
    while s.cost > s.cost_limit and drop_weakest(s, s.tuning.drop_sample + 1):
        pass
    _conclude(s, NOBODY)


@compiled
def serve_order(s: State) -> None:
    """Bring one rack for a waiting order, or several if it is pressing and may need them."""
    order = waiting_order(s)
    is_long = s.order_start[order + 1] - s.order_start[order] > 1 and not s.whole[order]
    if is_long and is_pressing(s, s.tier[order]) and uniform(s) < 0.5:
        rescue_order(s, order)
    else:
        add_rack(s, order)


@compiled
def _follower(s: State, left: int, picker: int) -> int:
    """A rack at `left` with stock that an evicted order lacks at `picker`."""
    for index in range(s.evicted_count - 1, -1, -1):
        order = s.evicted[index]
        if s.order_picker[order] != NOBODY:
            continue
        for line in range(s.order_start[order], s.order_start[order + 1]):
            sku = s.line_sku[line]
            if s.balance[sku * s.columns + picker] < s.line_units[line]:
                s.ticks += s.holder_start[sku + 1] - s.holder_start[sku]
                for holder in range(s.holder_start[sku], s.holder_start[sku + 1]):
                    rack = s.cell_rack[s.holder_cell[holder]]
                    if s.rack_picker[rack] == left and s.rack_pickers[rack] >> picker & 1:
                        return int(rack)
        break
    return NOBODY


@compiled
def _relocate(s: State, rack: int, picker: int) -> None:
    """Move a used rack. If that fails, its partners may follow, or a rack may come back in return."""
    left = s.rack_picker[rack]
    if left == picker or not s.rack_pickers[rack] >> picker & 1:
        return
    move_rack(s, rack, picker)
    if s.evicted_count and uniform(s) < s.tuning.follow_share:
        for _ in range(FOLLOWERS):
            other = _follower(s, left, picker) if s.energy > s.energy_limit else NOBODY
            if other != NOBODY:
                move_rack(s, other, picker)
    elif s.energy > s.energy_limit and s.load[picker] > s.capacity[picker] and uniform(s) < 0.3:
        other = weak_rack_at(s, picker, s.tuning.drop_sample - 1)
        if other != rack and s.rack_pickers[other] >> left & 1:
            move_rack(s, other, left)
    _conclude(s, rack)


@compiled
def send_rack(s: State) -> None:
    """Move a used rack to a picker with room."""
    rack = s.used[below(s, s.used_count)]
    picker = s.nearest[rack] if s.by_distance and uniform(s) < 0.5 else light_picker(s)
    _relocate(s, rack, picker if s.rack_pickers[rack] >> picker & 1 else any_of(s, s.rack_pickers[rack]))


@compiled
def fetch_rack(s: State) -> None:
    """Move a used rack to a picker that has the rest of a waiting order."""
    order = waiting_order(s)
    first, end = s.order_start[order], s.order_start[order + 1]
    fetched = first + below(s, end - first)
    sku, pickers = s.line_sku[fetched], s.order_pickers[order]
    if not s.stocked[sku] or s.pooled[order]:
        return
    if not s.whole[order]:
        for line in range(first, end):
            if line != fetched:
                pickers = with_spare(s, s.line_sku[line], s.line_units[line], pickers)
    if not pickers:
        return
    is_gathering = end - first == 1 and not with_spare(s, sku, s.line_units[fetched], pickers)
    picker = any_of(s, pickers & s.spare[sku] or pickers if is_gathering else pickers)
    rack, seen = NOBODY, 0
    s.ticks += s.holder_start[sku + 1] - s.holder_start[sku]
    for holder in range(s.holder_start[sku], s.holder_start[sku + 1]):
        other = s.cell_rack[s.holder_cell[holder]]
        if s.rack_picker[other] not in (NOBODY, picker):
            seen += 1
            rack = other if below(s, seen) == 0 else rack
    if rack != NOBODY:
        _relocate(s, rack, picker)


@compiled
def exchange_racks(s: State) -> None:
    """Two used racks trade pickers."""
    one, other = s.used[below(s, s.used_count)], s.used[below(s, s.used_count)]
    here, there = s.rack_picker[one], s.rack_picker[other]
    if here == there or not s.rack_pickers[one] >> there & s.rack_pickers[other] >> here & 1:
        return
    lift_rack(s, one, there)
    lift_rack(s, other, here)
    mend(s, one, here)
    mend(s, other, there)
    refill_freed(s, START)
    refill_from(s, one)
    refill_from(s, other)
    _conclude(s, one)


@compiled
def shuffle_order(s: State) -> None:
    """Move an order to another picker that has its stock. Failing that, a costly one may wait."""
    order = below(s, s.order_count)
    left = s.order_picker[order]
    if left == NOBODY or s.pooled[order]:
        return
    relief, allowed = price_of(s, left, -1, -s.workload[order]), s.energy_limit - s.energy
    if is_bound(s, order) or (s.most_guests > 0 and s.load[left] > s.capacity[left]):
        put_order(s, order, NOBODY)
        try_place(s, order)
        _conclude(s, NOBODY)
        return
    mask = fits_at(s, order) & ~(1 << left)
    if mask:
        picker = any_of(s, mask)
        if relief + order_price(s, order, picker) <= SHUFFLE_TEMPERATURE_SHARE * allowed:
            put_order(s, order, picker)
            refill_freed(s, START)
    elif relief + s.weight[order] <= SHUFFLE_TEMPERATURE_SHARE * allowed and relief < -0.5:
        put_order(s, order, NOBODY)


@compiled
def squeeze_order(s: State) -> None:
    squeeze(s, waiting_order(s), s.energy_limit - s.energy)
