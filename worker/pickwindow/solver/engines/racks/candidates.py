"""Finds the unused rack that is most worth bringing, among all that hold some wanted SKUs."""

from pickwindow.solver.engines.racks.estimates import HOPELESS, gain_of
from pickwindow.solver.engines.racks.following import UNASSIGNED_IN_VIEW
from pickwindow.solver.engines.racks.ledger import IN_USE, visit_cost
from pickwindow.solver.engines.racks.state import State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import uniform
from pickwindow.solver.kernel.jit import compiled

NOTABLE_CHANGE = 0.05


@compiled
def _post_demand(s: State, sku: int) -> None:
    """Tell a SKU's racks what its unassigned lines weigh, and so keep `rough_gains` near the truth."""
    it, weight, units = s.skus[sku], 0.0, 0
    seen = min(it.border - it.first, UNASSIGNED_IN_VIEW)
    for slot in range(it.first, it.first + seen):
        line = s.lines[s.sku_line[slot]]
        order = s.orders[line.order]
        lines = order.end - order.first
        weight += order.weight * (1.0 if lines == 1 else 2 * s.tuning.split_share / lines)
        units += line.units
    per_unit, old = weight / max(units, 1), s.posted[sku]
    weight *= (it.border - it.first) / max(seen, 1)
    s.ticks += 2 + seen
    if abs(weight - old.weight) + abs(per_unit - old.per_unit) > NOTABLE_CHANGE * min(weight, per_unit):
        s.ticks += (it.end_holder - it.first_holder) // 3
        for number in range(it.first_holder, it.end_holder):
            holder = s.holders[number]
            change = min(weight, per_unit * holder.units) - min(old.weight, old.per_unit * holder.units)
            s.rough_gains[holder.rack] += change
        old.weight, old.per_unit = weight, per_unit


@compiled
def post_order(s: State, order: int) -> None:
    for line in range(s.orders[order].first, s.orders[order].end):
        _post_demand(s, s.lines[line].sku)


@compiled
def post_move(s: State) -> None:
    for entry in range(s.journal_size):
        change = s.journal[entry]
        if not change.is_rack and (change.picker == NONE) != (s.orders[change.item].picker == NONE):
            post_order(s, change.item)


@compiled
def _shortlist(s: State, hint: int, allowed: int, least: float) -> int:
    """The holders with the highest rough gains, counting the wants. Returns how many."""
    for index in range(s.want_count):
        want = s.wants[index]
        sku, per_unit = s.skus[want.sku], want.weight / want.units
        s.ticks += 2 + (sku.end_holder - sku.first_holder) // 2
        for number in range(sku.first_holder, sku.end_holder):
            s.rough_gains[s.holders[number].rack] += min(want.weight, per_unit * s.holders[number].units)
    size, noise, price = 0, s.tuning.noise, s.rack_price
    for index in range(s.want_count):
        want = s.wants[index]
        sku, per_unit = s.skus[want.sku], want.weight / want.units
        for number in range(sku.first_holder, sku.end_holder):
            rack = s.holders[number].rack
            gain = s.rough_gains[rack]
            s.rough_gains[rack] = gain - min(want.weight, per_unit * s.holders[number].units)
            if s.has_costs:
                picker = hint if allowed == 1 << hint else s.racks[rack].nearest
                price = s.rack_price * visit_cost(s, rack, picker)
            if gain - price + noise > least and s.racks[rack].pickers & allowed:
                size = _enlist(s, size, rack, gain - price + noise * uniform(s))
                if size == s.tuning.shortlist:
                    least = max(least, s.shortlist[size - 1].gain)
    return size


@compiled
def _enlist(s: State, size: int, rack: int, gain: float) -> int:
    s.ticks += 2
    for place in range(size):
        if s.shortlist[place].rack == rack:
            return size
    place = size
    while place and s.shortlist[place - 1].gain < gain:
        s.shortlist[place].rack, s.shortlist[place].gain = (
            s.shortlist[place - 1].rack,
            s.shortlist[place - 1].gain,
        )
        place -= 1
    s.shortlist[place].rack, s.shortlist[place].gain = rack, gain
    return min(size + 1, s.tuning.shortlist)


@compiled
def best_rack(s: State, hint: int, allowed: int, least: float, room: int) -> int:
    """NONE if no rack gains `least`. Sets `chosen_picker` and `chosen_gain`. See `gain_of` for `room`."""
    size = _shortlist(s, hint, allowed, max(least, -IN_USE / 2) - s.tuning.rough_margin)
    best, best_picker, s.chosen_gain = NONE, hint, max(least, HOPELESS)
    if not size:
        return best
    for index in range(s.want_count):
        s.posted[s.wants[index].sku].want = index + 1
    for place in range(size):
        if s.shortlist[place].gain + s.tuning.rough_margin > s.chosen_gain:
            gain = gain_of(s, s.shortlist[place].rack, hint, allowed, room)
            if gain > s.chosen_gain:
                best, best_picker, s.chosen_gain = s.shortlist[place].rack, s.chosen_picker, gain
    for index in range(s.want_count):
        s.posted[s.wants[index].sku].want = 0
    s.chosen_picker = best_picker
    return best
