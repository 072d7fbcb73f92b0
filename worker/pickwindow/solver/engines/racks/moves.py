"""The moves. Each is tried in the ledger, then kept or undone as a whole. `MOVES` lists them."""

from collections.abc import Callable
from typing import NamedTuple

from pickwindow.solver.engines.racks.candidates import best_rack
from pickwindow.solver.engines.racks.estimates import (
    HOPELESS,
    any_used,
    gain_of,
    lacking_line,
    light_picker,
    loss_of,
    unassigned_order,
    weak_rack,
    weak_rack_at,
)
from pickwindow.solver.engines.racks.following import (
    attract,
    fits_at,
    move_rack,
    order_price,
    refill_freed,
    refill_from,
    squeeze,
    squeeze_evicted,
    try_assign,
    with_spare,
)
from pickwindow.solver.engines.racks.ledger import balance, price_of, put_order, put_rack, undo, visit_cost
from pickwindow.solver.engines.racks.state import EVERYONE, START, State, any_of, lowest
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import below, tolerance, uniform
from pickwindow.solver.kernel.jit import compiled

MOST_RACKS_FOR_A_LINE = 6
FOLLOWERS = 3
# Order moves are cheap and many, so they run colder than rack moves.
SHUFFLE_TEMPERATURE_SHARE = 0.3


@compiled
def begin(s: State) -> None:
    """Start a move, and draw how high its energy may end."""
    s.journal_size, s.evicted_count = 0, 0
    s.ticks += 8
    s.energy_limit, s.cost_limit = s.energy + tolerance(s), max(s.cost, s.cost_cap) + 1e-9


@compiled
def _conclude(s: State, arrived: int) -> None:
    if s.energy_limit < s.energy < s.energy_limit + s.tuning.near_miss and s.cost <= s.cost_limit:
        if arrived != NONE and s.racks[arrived].picker != NONE:
            attract(s, arrived)
        squeeze_evicted(s)
    if s.energy > s.energy_limit or s.cost > s.cost_limit:
        undo(s, START)


@compiled
def _is_worth_trying(s: State, change: float, margin: float) -> bool:
    return s.energy + change <= s.energy_limit + margin


@compiled
def swap_rack(s: State) -> None:
    """Replace a rack by the best one that holds some of what it gave."""
    dropped = weak_rack(s)
    left = s.racks[dropped].picker
    least = s.energy + loss_of(s, dropped) - s.energy_limit - s.tuning.swap_margin
    rack = best_rack(s, left, EVERYONE, least, 1 << left)
    if rack != NONE:
        _replace(s, dropped, rack, s.chosen_picker)


@compiled
def _replace(s: State, dropped: int, rack: int, picker: int) -> None:
    if s.cost + visit_cost(s, rack, picker) - visit_cost(s, dropped, s.racks[dropped].picker) > s.cost_limit:
        return
    put_rack(s, rack, picker)
    move_rack(s, dropped, NONE)
    refill_from(s, rack)
    s.racks[rack].last_loss = s.racks[dropped].last_loss
    _conclude(s, rack)


@compiled
def upgrade_rack(s: State) -> None:
    """Put a promising unused rack in the place of a weak one. This is what chooses among a backlog."""
    rack, first = below(s, s.rack_count), below(s, s.rack_count)
    for other in range(first, min(s.rack_count, first + s.tuning.upgrade_sample)):
        if s.rough_gains[other] > s.rough_gains[rack]:
            rack = other
    s.ticks += s.tuning.upgrade_sample // 4
    if s.racks[rack].picker != NONE:
        return
    gain = gain_of(s, rack, below(s, s.picker_count), EVERYONE, EVERYONE)
    picker = s.chosen_picker
    dropped = weak_rack_at(s, picker, s.tuning.drop_sample + 1) if gain > HOPELESS else NONE
    if dropped != NONE and _is_worth_trying(s, loss_of(s, dropped) - gain, s.tuning.swap_margin):
        _replace(s, dropped, rack, picker)


@compiled
def _want(s: State, line: int, units: int, weight: float) -> None:
    want = s.wants[s.want_count]
    want.sku, want.units, want.weight, want.tied = s.lines[line].sku, units, weight, weight
    s.want_count += 1


@compiled
def add_rack(s: State) -> None:
    """Bring the best rack for an unassigned order. Where the cost is at its cap, a weak one goes."""
    line = lacking_line(s, unassigned_order(s))
    least, dropped = s.energy - s.energy_limit - s.tuning.noise, NONE
    if s.used_count and s.cost + 1 > s.cost_limit:
        dropped = weak_rack(s)
        least += loss_of(s, dropped)
    s.want_count = 0
    _want(s, line, s.lines[line].units, 0.0)
    rack = best_rack(s, light_picker(s), EVERYONE, least, START)
    if rack == NONE:
        return
    if dropped != NONE and s.cost + visit_cost(s, rack, s.chosen_picker) > s.cost_limit:
        _replace(s, dropped, rack, s.chosen_picker)
    else:
        before = s.energy
        move_rack(s, rack, s.chosen_picker)
        s.racks[rack].last_loss = before - s.energy
        _conclude(s, rack)


@compiled
def drop_rack(s: State) -> None:
    rack = any_used(s)
    if not s.settling and _is_worth_trying(s, loss_of(s, rack), 0.0):
        move_rack(s, rack, NONE)
        _conclude(s, NONE)


@compiled
def drop_weakest(s: State, sample: int) -> bool:
    """Not judged: for when the cost has to come down."""
    weakest, least, is_all = NONE, 1e300, sample >= s.used_count
    for slot in range(min(sample, s.used_count)):
        rack = s.used[slot] if is_all else weak_rack(s)
        if loss_of(s, rack) < least:
            weakest, least = rack, s.racks[rack].last_loss
    if weakest != NONE:
        move_rack(s, weakest, NONE)
    return bool(weakest != NONE)


@compiled
def _want_lacking(s: State, order: int, picker: int) -> int:
    """Each line that the order lacks at the picker is worth a rack. Returns how many there are."""
    s.want_count = 0
    s.ticks += 2 + s.orders[order].end - s.orders[order].first
    for line in range(s.orders[order].first, s.orders[order].end):
        lacking = s.lines[line].units - balance(s, s.lines[line].sku, picker)
        if lacking > 0:
            _want(s, line, lacking, s.rack_price)
    return s.want_count


@compiled
def rescue_order(s: State) -> None:
    """Bring all the racks that an unassigned order lacks at one picker: no single rack helps a long order."""
    order, picker, best = unassigned_order(s), 0, 1e300
    mask = s.orders[order].pickers
    while mask:
        other = lowest(mask)
        mask ^= 1 << other
        rating = _want_lacking(s, order, other) + order_price(s, order, other) + 1.5 * uniform(s)
        if rating < best:
            picker, best = other, rating
    price = s.rack_price * (_want_lacking(s, order, picker) - 1.5)
    if s.cost + 1 <= s.cost_cap and not _is_worth_trying(s, price - s.orders[order].weight, 0.0):
        return
    used_before = s.used_count
    most = used_before + MOST_RACKS_FOR_A_LINE * (s.orders[order].end - s.orders[order].first + 1)
    while _want_lacking(s, order, picker):
        rack = best_rack(s, picker, 1 << picker, HOPELESS, START)
        if rack == NONE or s.used_count >= most:
            undo(s, START)
            return
        put_rack(s, rack, picker)
        s.racks[rack].last_loss = s.orders[order].weight
    try_assign(s, order)
    for slot in range(used_before, s.used_count):
        refill_from(s, s.used[slot])
    while s.cost > s.cost_limit and drop_weakest(s, s.tuning.drop_sample + 1):
        pass
    _conclude(s, NONE)


@compiled
def _follower(s: State, left: int, picker: int) -> int:
    """A rack at `left` with stock that an evicted order lacks at `picker`."""
    for index in range(s.evicted_count - 1, -1, -1):
        order = s.evicted[index]
        if s.orders[order].picker != NONE:
            continue
        for line in range(s.orders[order].first, s.orders[order].end):
            sku = s.lines[line].sku
            if balance(s, sku, picker) < s.lines[line].units:
                s.ticks += s.skus[sku].end_holder - s.skus[sku].first_holder
                for holder in range(s.skus[sku].first_holder, s.skus[sku].end_holder):
                    rack = s.holders[holder].rack
                    if s.racks[rack].picker == left and s.racks[rack].pickers >> picker & 1:
                        return int(rack)
        break
    return NONE


@compiled
def _relocate(s: State, rack: int, picker: int, gain: float) -> None:
    """Move a used rack. If that fails, its partners may follow, or a rack may come back in return."""
    left = s.racks[rack].picker
    if left == picker or not s.racks[rack].pickers >> picker & 1:
        return
    loss_of(s, rack)
    work = s.followers * s.mean_workload
    change = (
        s.racks[rack].last_tied
        + price_of(s, left, -s.followers, -work)
        + price_of(s, picker, s.followers, work)
    )
    change += s.rack_price * (visit_cost(s, rack, picker) - visit_cost(s, rack, left))
    if not _is_worth_trying(s, change - gain, s.tuning.relocation_margin):
        return
    move_rack(s, rack, picker)
    if s.evicted_count and uniform(s) < s.tuning.follow_share:
        for _ in range(FOLLOWERS):
            other = _follower(s, left, picker) if s.energy > s.energy_limit else NONE
            if other != NONE:
                move_rack(s, other, picker)
    _conclude(s, rack)


@compiled
def send_rack(s: State) -> None:
    """Move a used rack to a picker with room."""
    rack = any_used(s)
    picker = s.racks[rack].nearest if s.has_costs and uniform(s) < 0.5 else light_picker(s)
    _relocate(
        s, rack, picker if s.racks[rack].pickers >> picker & 1 else any_of(s, s.racks[rack].pickers), 0.0
    )


@compiled
def fetch_rack(s: State) -> None:
    """Move a used rack to a picker that has the rest of an unassigned order."""
    order = unassigned_order(s)
    first, end = s.orders[order].first, s.orders[order].end
    fetched = first + below(s, end - first)
    sku, pickers = s.lines[fetched].sku, s.orders[order].pickers
    if not s.skus[sku].stocked:
        return
    for line in range(first, end):
        if line != fetched:
            pickers = with_spare(s, s.lines[line].sku, s.lines[line].units, pickers)
    if not pickers:
        return
    is_gathering = end - first == 1 and not with_spare(s, sku, s.lines[fetched].units, pickers)
    picker = any_of(s, pickers & s.skus[sku].spare or pickers if is_gathering else pickers)
    rack, seen = NONE, 0
    s.ticks += s.skus[sku].end_holder - s.skus[sku].first_holder
    for holder in range(s.skus[sku].first_holder, s.skus[sku].end_holder):
        other = s.holders[holder].rack
        if s.racks[other].picker not in (NONE, picker):
            seen += 1
            rack = other if below(s, seen) == 0 else rack
    if rack != NONE:
        _relocate(s, rack, picker, s.orders[order].weight)


@compiled
def shuffle_order(s: State) -> None:
    """Move an order to another picker that has its stock. Failing that, a costly one is unassigned."""
    order = below(s, s.order_count)
    left = s.orders[order].picker
    if left == NONE:
        return
    relief, allowed = price_of(s, left, -1, -s.orders[order].workload), s.energy_limit - s.energy
    mask = fits_at(s, order) & ~(1 << left)
    if mask:
        picker = any_of(s, mask)
        if relief + order_price(s, order, picker) <= SHUFFLE_TEMPERATURE_SHARE * allowed:
            put_order(s, order, picker)
            refill_freed(s, START)
    elif relief + s.orders[order].weight <= SHUFFLE_TEMPERATURE_SHARE * allowed and relief < -0.5:
        put_order(s, order, NONE)


@compiled
def squeeze_order(s: State) -> None:
    squeeze(s, unassigned_order(s), s.energy_limit - s.energy)


class Move(NamedTuple):
    function: Callable[[State], None]  # `Tuning` has its rate, under the same name
    needs_unassigned: bool = False
    needs_used: bool = False


MOVES = (
    Move(shuffle_order),
    Move(squeeze_order, needs_unassigned=True),
    Move(add_rack, needs_unassigned=True),
    Move(rescue_order, needs_unassigned=True),
    Move(fetch_rack, needs_unassigned=True),
    Move(drop_rack, needs_used=True),
    Move(swap_rack, needs_used=True),
    Move(upgrade_rack, needs_used=True),
    Move(send_rack, needs_used=True),
)
