"""Quick guesses at what a rack is worth. They only choose moves; the ledger judges them."""

import math

from pickwindow.solver.kernel.jit import compiled
from pickwindow.solver.kernel.chance import below, lowest, size_of, uniform
from pickwindow.solver.engines.racks.fitting import fits_at, with_spare
from pickwindow.solver.engines.racks.ledger import price_of, source_of, visit_cost
from pickwindow.solver.engines.racks.repair import WAITING_IN_VIEW
from pickwindow.solver.engines.racks.state import EVERYONE, NOBODY, State
from pickwindow.solver.tiers import OTHER

HOPELESS = -1e300


@compiled
def loss_of(s: State, rack: int) -> float:
    """The weight of the orders that would wait without a used rack, less the price saved."""
    picker, total = s.rack_picker[rack], 0.0
    s.visit += 1
    for cell in range(s.rack_start[rack], s.rack_start[rack + 1]):
        sku = s.cell_sku[cell]
        short = s.cell_units[cell] - s.balance[sku * s.columns + picker]
        if s.binding:
            short = max(short, s.cell_units[cell] - s.cell_left[cell])
        lost = _weight_lost(s, cell, picker, short) if short > 0 else 0.0
        if s.reserving and lost == 0.0:
            short = s.cell_units[cell] - s.balance[sku * s.columns + s.picker_count]
            lost = _weight_lost(s, cell, s.picker_count, short) if short > 0 else 0.0
        total += lost
    s.ticks += s.rack_start[rack + 1] - s.rack_start[rack]
    s.last_loss[rack] = total - s.rack_price * visit_cost(s, rack, picker)
    return float(s.last_loss[rack])


@compiled
def _rent(s: State, order: int, picker: int) -> float:
    return float(s.load_price[picker] + s.work_price[picker] * s.workload[order])


@compiled
def _weight_lost(s: State, cell: int, column: int, short: int) -> float:
    sku, weight, units = s.cell_sku[cell], 0.0, 0
    for slot in range(s.sku_start[sku] + s.sku_waiting[sku], s.sku_start[sku + 1]):
        line = s.sku_line[slot]
        order = s.line_order[line]
        s.ticks += 2
        if source_of(s, line) != column:
            continue
        picker = s.order_picker[order]
        can_borrow = s.most_guests > 0 and with_spare(s, sku, s.line_units[line], ~(1 << picker)) != 0
        if s.visited[order] == s.visit or can_borrow or fits_at(s, order) & ~(1 << picker):
            short -= s.line_units[line]
            if short <= 0:
                return 0.0
        else:
            s.visited[order] = s.visit
            weight += s.weight[order] - (0.0 if s.pooled[order] else _rent(s, order, picker))
            units += s.line_units[line]
    return weight * min(1.0, short / max(1, units))


@compiled
def _helped_at(s: State, order: int) -> int:
    """Where the offered stock would complete a waiting order: EVERYONE if it does so alone."""
    mask, alone = s.order_pickers[order], True
    for line in range(s.order_start[order], s.order_start[order + 1]):
        sku = s.line_sku[line]
        lacking = s.line_units[line] - s.offered[sku]
        if lacking <= 0:
            continue
        if s.reserving and s.pooled[order]:
            if s.balance[sku * s.columns + s.picker_count] < lacking:
                return 0
        elif s.binding and s.whole[order]:
            return 0
        elif s.most_guests == 0 or not with_spare(s, sku, lacking, EVERYONE):
            mask, alone = with_spare(s, sku, lacking, mask), False
            if not mask:
                return 0
    return int(EVERYONE if alone and size_of(mask) == s.picker_count else mask)


@compiled
def gain_of(s: State, rack: int, hint: int, allowed: int, room_share: float) -> float:
    """The energy saved by adding a rack at its best allowed picker, which goes to `chosen_picker`.

    `room_share` is 0 for a rack that takes over another's room at its picker, else 1.
    """
    first, end = s.rack_start[rack], s.rack_start[rack + 1]
    anywhere, anywhere_orders, favoured = 0.0, 0, 0
    s.visit += 1
    s.ticks += 8 + end - first
    for cell in range(first, end):
        s.offered[s.cell_sku[cell]] = s.cell_units[cell]
    for cell in range(first, end):
        sku = s.cell_sku[cell]
        for slot in range(s.sku_start[sku], s.sku_start[sku] + min(s.sku_waiting[sku], WAITING_IN_VIEW)):
            order = s.line_order[s.sku_line[slot]]
            if s.visited[order] == s.visit or s.offered[sku] <= 0:
                continue
            s.visited[order] = s.visit
            s.ticks += 6
            mask = _helped_at(s, order)
            if mask == EVERYONE:
                anywhere += s.weight[order]
                anywhere_orders += not s.pooled[order]
                for line in range(s.order_start[order], s.order_start[order + 1]):
                    s.offered[s.line_sku[line]] -= s.line_units[line]
            else:
                favoured = _credit(s, mask, favoured, s.weight[order])
    for cell in range(first, end):
        s.offered[s.cell_sku[cell]] = 0
    usual = allowed & s.rack_pickers[rack] & 1 << hint
    if s.by_distance or not usual:
        usual |= 1 << s.nearest[rack]
    mask = _credit(s, usual, favoured, 0.0) & allowed & s.rack_pickers[rack]
    best = HOPELESS
    while mask:
        picker = lowest(mask)
        mask ^= 1 << picker
        orders = anywhere_orders + s.bonus_orders[picker]
        gain = s.bonus[picker] - room_share * price_of(s, picker, orders, orders * s.mean_workload)
        gain += anywhere - s.rack_price * visit_cost(s, rack, picker) + s.tuning.noise * uniform(s)
        if gain > best:
            best, s.chosen_picker = gain, picker
    return best


@compiled
def _credit(s: State, mask: int, favoured: int, weight: float) -> int:
    while mask:
        picker = lowest(mask)
        mask ^= 1 << picker
        if not favoured >> picker & 1:
            favoured |= 1 << picker
            s.bonus[picker], s.bonus_orders[picker] = 0.0, 0
        s.bonus[picker] += weight
        s.bonus_orders[picker] += weight > 0
    return favoured


@compiled
def best_holder(s: State, line: int, hint: int, allowed: int, dropped: int) -> int:
    """The best of a sample of unused racks with a line's SKU. Sets `chosen_picker` and `chosen_gain`.

    The rack just `dropped` from the picker `hint` may come back anywhere else.
    """
    start = s.holder_start[s.line_sku[line]]
    count = s.holder_start[s.line_sku[line] + 1] - start
    holder, cells_left = below(s, count), s.tuning.candidate_cells
    best, best_picker, s.chosen_gain = NOBODY, hint, HOPELESS
    for _ in range(count):
        holder = holder + 1 if holder + 1 < count else 0
        rack = s.cell_rack[s.holder_cell[start + holder]]
        if s.rack_picker[rack] == NOBODY:
            gain = gain_of(s, rack, hint, allowed & ~(1 << hint) if rack == dropped else allowed, 1.0)
            if gain > s.chosen_gain:
                best, best_picker, s.chosen_gain = rack, s.chosen_picker, gain
            cells_left -= 4 + s.rack_start[rack + 1] - s.rack_start[rack]
            if cells_left <= 0:
                break
    s.chosen_picker = best_picker
    return best


@compiled
def lacking_line(s: State, order: int) -> int:
    """A random line of the order, by preference one that no picker has the stock for."""
    first, count = s.order_start[order], s.order_start[order + 1] - s.order_start[order]
    offset = below(s, count)
    if count > 1 and uniform(s) < 0.9:
        for step in range(count):
            line = first + (offset + step) % count
            if not with_spare(s, s.line_sku[line], s.line_units[line], EVERYONE):
                return int(line)
    return int(first + offset)


@compiled
def weak_rack(s: State) -> int:
    """A used rack that was little missed when last looked at."""
    best = s.used[below(s, s.used_count)]
    for _ in range(s.tuning.drop_sample - 1):
        rack = s.used[below(s, s.used_count)]
        if s.last_loss[rack] < s.last_loss[best]:
            best = rack
    return int(best)


@compiled
def weak_rack_at(s: State, picker: int, sample: int) -> int:
    best, slot = NOBODY, below(s, s.used_count)
    for _ in range(s.used_count):
        slot = slot + 1 if slot + 1 < s.used_count else 0
        rack = s.used[slot]
        s.ticks += 1
        if s.rack_picker[rack] == picker:
            if best == NOBODY or s.last_loss[rack] < s.last_loss[best]:
                best = rack
            sample -= 1
            if sample <= 0:
                break
    return best


@compiled
def light_picker(s: State) -> int:
    one, other = below(s, s.picker_count), below(s, s.picker_count)
    return one if s.capacity[one] - s.load[one] > s.capacity[other] - s.load[other] else other


@compiled
def is_pressing(s: State, tier: int) -> bool:
    """Whether a tier lacks orders, and those would be lost among the many that wait in later tiers."""
    return bool(s.placed[tier] < s.wanted[tier] and 0 < 3 * s.tier_waiting[tier] < s.waiting_count)


@compiled
def waiting_order(s: State) -> int:
    """At random, but half the time a pressing one, and always so in a move that must succeed."""
    pressing = 0
    for tier in range(OTHER):
        pressing += s.tier_waiting[tier] * is_pressing(s, tier)
    is_focused = pressing > 0 and (s.energy_limit == math.inf or uniform(s) < 0.5)
    slot = below(s, pressing if is_focused else s.waiting_count)
    for tier in range(OTHER):
        count = s.tier_waiting[tier] * (not is_focused or is_pressing(s, tier))
        if slot < count:
            return int(s.waiting[s.tier_start[tier] + slot])
        slot -= count
    return int(s.waiting[s.tier_start[OTHER] + slot])
