"""Quick guesses at what a rack is worth. They only choose moves; the ledger judges them."""

import math

from pickwindow.solver.engines.racks.following import (
    ASSIGNED_IN_VIEW,
    UNASSIGNED_IN_VIEW,
    fits_at,
    with_spare,
)
from pickwindow.solver.engines.racks.ledger import balance, price_of, visit_cost
from pickwindow.solver.engines.racks.state import EVERYONE, State, Want, lowest
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import below, uniform
from pickwindow.solver.kernel.jit import compiled

HOPELESS = -1e300


@compiled
def loss_of(s: State, rack: int) -> float:
    """The weight of the orders that would be unassigned without a used rack, less the price saved.

    What they would lack becomes the wants.
    """
    it, total, tied = s.racks[rack], 0.0, 0.0
    s.visit, s.want_count, s.followers = s.visit + 1, 0, 0
    for cell in range(it.first, it.end):
        want = s.wants[s.want_count]
        want.sku, want.units = (
            s.cells[cell].sku,
            s.cells[cell].units - balance(s, s.cells[cell].sku, it.picker),
        )
        if want.units > 0 and _weigh_want(s, want, it.picker):
            total, tied, s.want_count = total + want.weight, tied + want.tied, s.want_count + 1
    s.ticks += it.end - it.first
    it.last_loss, it.last_tied = total - s.rack_price * visit_cost(s, rack, it.picker), tied
    return it.last_loss


@compiled
def _weigh_want(s: State, want: Want, picker: int) -> bool:
    """False if enough orders can do without it, by going elsewhere or because they are lost already."""
    weight, tied, units, free, prices = 0.0, 0.0, 0, 0, s.pickers[picker]
    for slot in range(s.skus[want.sku].border, s.skus[want.sku].end):
        line = s.lines[s.sku_line[slot]]
        order = s.orders[line.order]
        s.ticks += 2
        if order.picker != picker:
            continue
        if order.visited == s.visit or fits_at(s, line.order) & ~(1 << picker):
            want.units -= line.units
            if want.units <= 0:
                return False
        else:
            order.visited = s.visit
            net = order.weight - prices.load_price - prices.work_price * order.workload
            is_free = order.end - order.first == 1 and order.pickers != 1 << picker
            weight, tied, units, free = (
                weight + net,
                tied + net * (not is_free),
                units + line.units,
                free + is_free,
            )
            if units > ASSIGNED_IN_VIEW + want.units:
                break
    share = min(1.0, want.units / max(1, units))
    want.weight, want.tied = weight * share, tied * share
    s.followers += int(free * share + 0.5)
    return True


@compiled
def _helped_at(s: State, order: int) -> int:
    """Where the offered stock would complete an unassigned order: EVERYONE if it does so alone."""
    mask, alone = s.orders[order].pickers, True
    for line in range(s.orders[order].first, s.orders[order].end):
        lacking = s.lines[line].units - s.skus[s.lines[line].sku].offered
        if lacking > 0:
            mask, alone = with_spare(s, s.lines[line].sku, lacking, mask), False
            if not mask:
                return 0
    return EVERYONE if alone and mask == s.all_pickers else mask


@compiled
def gain_of(s: State, rack: int, hint: int, allowed: int, room: int) -> float:
    """The energy saved by adding a rack at its best allowed picker, which goes to `chosen_picker`.

    The wants count too, at the picker `hint`. At the pickers in the mask `room` it replaces another rack.
    """
    it, anywhere, anywhere_orders, favoured = s.racks[rack], 0.0, 0, 0
    tied, wanted = 0.0, 0.0
    s.visit += 1
    s.ticks += 8 + it.end - it.first
    for cell in range(it.first, it.end):
        s.skus[s.cells[cell].sku].offered = s.cells[cell].units
    for cell in range(it.first, it.end):
        sku = s.skus[s.cells[cell].sku]
        if s.posted[s.cells[cell].sku].want:
            want = s.wants[s.posted[s.cells[cell].sku].want - 1]
            if want.weight > 0:
                share = min(1.0, sku.offered / want.units)
                wanted, tied = wanted + share * (want.weight - want.tied), tied + share * want.tied
                sku.offered = max(0, sku.offered - want.units)
        for slot in range(sku.first, min(sku.border, sku.first + UNASSIGNED_IN_VIEW)):
            if sku.offered <= 0:
                break
            number = s.lines[s.sku_line[slot]].order
            order = s.orders[number]
            if order.visited == s.visit:
                continue
            order.visited = s.visit
            s.ticks += 6
            mask = _helped_at(s, number)
            if mask == EVERYONE:
                anywhere, anywhere_orders = anywhere + order.weight, anywhere_orders + 1
                for line in range(order.first, order.end):
                    s.skus[s.lines[line].sku].offered -= s.lines[line].units
            else:
                favoured = _credit(s, mask, favoured, order.weight)
    for cell in range(it.first, it.end):
        s.skus[s.cells[cell].sku].offered = 0
    usual = allowed & it.pickers & 1 << hint
    if s.has_costs or not usual:
        usual |= 1 << it.nearest
    mask, best = _credit(s, usual, favoured, 0.0) & allowed & it.pickers, HOPELESS
    while mask:
        picker = lowest(mask)
        mask ^= 1 << picker
        orders = anywhere_orders + s.pickers[picker].gain_orders
        gain = s.pickers[picker].gain + wanted + tied * (picker == hint)
        if room >> picker & 1:
            gain -= orders * (s.pickers[picker].load_price + s.pickers[picker].work_price * s.mean_workload)
        else:
            orders += int(wanted)
            gain -= price_of(s, picker, orders, orders * s.mean_workload)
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
            s.pickers[picker].gain, s.pickers[picker].gain_orders = 0.0, 0
        s.pickers[picker].gain += weight
        s.pickers[picker].gain_orders += weight > 0
    return favoured


@compiled
def lacking_line(s: State, order: int) -> int:
    """A random line of the order, by preference one that no picker has the stock for."""
    first, count = s.orders[order].first, s.orders[order].end - s.orders[order].first
    offset = below(s, count)
    if count > 1 and uniform(s) < 0.9:
        for step in range(count):
            line = first + (offset + step) % count
            if not with_spare(s, s.lines[line].sku, s.lines[line].units, EVERYONE):
                return line
    return first + offset


@compiled
def any_used(s: State) -> int:
    return int(s.used[below(s, s.used_count)])


@compiled
def weak_rack(s: State) -> int:
    """A used rack that was little missed when last looked at."""
    best = any_used(s)
    for _ in range(s.tuning.drop_sample - 1):
        rack = any_used(s)
        if s.racks[rack].last_loss < s.racks[best].last_loss:
            best = rack
    return best


@compiled
def weak_rack_at(s: State, picker: int, sample: int) -> int:
    best, slot = NONE, below(s, s.used_count)
    for _ in range(s.used_count):
        slot = slot + 1 if slot + 1 < s.used_count else 0
        rack = s.used[slot]
        s.ticks += 1
        if s.racks[rack].picker == picker:
            if best == NONE or s.racks[rack].last_loss < s.racks[best].last_loss:
                best = rack
            sample -= 1
            if sample <= 0:
                break
    return best


@compiled
def light_picker(s: State) -> int:
    one, other = below(s, s.picker_count), below(s, s.picker_count)
    here, there = s.pickers[one], s.pickers[other]
    return one if here.capacity - here.load > there.capacity - there.load else other


@compiled
def unassigned_order(s: State) -> int:
    """At random. Half the time, and always in a move that must succeed, from a group that lacks orders."""
    lacking = 0
    if s.extras and (s.energy_limit == math.inf or uniform(s) < 0.5):
        for number in range(s.extras):
            lacking += max(0, s.groups[number].quota - s.groups[number].assigned)
    slot = below(s, lacking or s.unassigned_count)
    for number in range(s.extras + 1):
        group = s.groups[number]
        slot -= max(0, group.quota - group.assigned) if lacking else group.unassigned
        if slot < 0:
            break
    return int(s.unassigned[group.first + below(s, group.unassigned)])
