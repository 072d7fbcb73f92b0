"""Compiled moves that find an order a picker, and send for the racks that it lacks."""

from pickwindow.solver.arrays import NONE, Ints
from pickwindow.solver.greedy.filling import at_hand, draw, home_for, next_waiting, sweep
from pickwindow.solver.greedy.ledger import (
    below,
    distance,
    may_take,
    may_visit,
    share_on_rack,
    use_visit,
    visit_of,
)
from pickwindow.solver.greedy.state import LOOK, Records, State
from pickwindow.solver.jit import compiled

_OWN_CREDIT = 1.5  # on top of its promise, for each line of the order being placed
_PICKERS_TRIED = 4


@compiled
def promise(state: State, rack: int, picker: int) -> float:
    """Roughly how many waiting orders the rack would complete at this picker."""
    pod, cells, lines, total = state.racks[rack], state.cells, state.lines, 0.0
    for cell in range(pod.first_cell, pod.end_cell):
        state.skus[cells[cell].sku].marked_rack = rack
    for cell in range(pod.first_cell, pod.end_cell):
        left, counted = cells[cell].left, 0
        line = next_waiting(state, state.skus[cells[cell].sku].first_waiting)
        while line != NONE and left > 0 and counted < state.tally[0].depth:
            order = state.orders[lines[line].order]
            if lines[line].units <= left:
                credit = 1.0 if order.end_line - order.first_line == 1 else state.tally[0].multi_credit
                for other in range(order.first_line, min(order.end_line, order.first_line + 4)):
                    if other == line:
                        continue
                    if state.skus[lines[other].sku].marked_rack == rack:
                        credit /= 2  # the other cell counts this order too
                    elif at_hand(state, lines[other], picker) < lines[other].units:
                        credit = state.tally[0].part_credit
                        break
                total, left = total + credit, left - lines[line].units
            line, counted = next_waiting(state, lines[line].next_waiting), counted + 1
        state.tally[0].work += 1 + counted
    return float(min(total, state.pickers[picker].room))


@compiled
def best_rack(state: State, order: Records, line: int, picker: int, as_home: bool) -> int:
    """The rack to send for this line. Racks that can be shared come before idle ones."""
    cells, tally, zone = state.cells, state.tally[0], state.pickers[picker].zone
    best, best_value, work_limit = NONE, -1.0, tally.work + tally.care
    end_line = order.end_line if as_home else min(order.end_line, line + 8)
    for idle in range(int(tally.sharing == 1), 2):
        cell, passed = state.shelves[len(cells) + 2 * state.lines[line].sku + idle].next, 0
        while cell < len(cells) and passed < 10 * LOOK and (best == NONE or tally.work < work_limit):
            rack, cell, passed = cells[cell].rack, state.shelves[cell].next, passed + 1
            pod = state.racks[rack]
            tally.work += 1
            if pod.visits == tally.sharing or not may_visit(pod, picker, zone):
                continue
            own = share_on_rack(cells, state.lines, pod, line, end_line)
            if (as_home and own < end_line - line) or visit_of(state.visits, pod, picker) != NONE:
                continue
            value = _OWN_CREDIT * own + promise(state, rack, picker) + tally.noise * below(tally, 100)
            if tally.by_distance:
                way = distance(state.racks, state.pickers, state.distance_keys, state.distances, rack, picker)
                value /= way + 1e-9
            if value > best_value or best == NONE:
                best, best_value = rack, value
        if best != NONE and not tally.by_distance:
            break
    return best


@compiled
def fill(state: State, number: int, picker: int) -> bool:
    """Picks an order here, with more racks if need be. On failure, `lacking` is the line at fault."""
    order, tally = state.orders[number], state.tally[0]
    tally.openings, tally.lacking = 0, NONE
    if not may_take(state.pickers, picker, order):
        return False
    as_home = order.whole > 0 and home_for(state, order, picker) == NONE
    line = order.first_line
    while tally.may_open and line < order.end_line:
        if not as_home and at_hand(state, state.lines[line], picker) >= state.lines[line].units:
            line += 1
            continue
        rack = best_rack(state, order, line, picker, as_home)
        if rack == NONE and not (as_home and order.tier < tally.split_below):
            tally.lacking = line + (below(tally, order.end_line - line) if as_home else 0)
            break
        if rack != NONE:
            use_visit(state, rack, picker, tally.may_open)
            state.opened[tally.openings], tally.openings = rack, tally.openings + 1
        as_home = False
    filled = tally.lacking == NONE and draw(state, number, picker)
    for opening in range(tally.openings):
        use_visit(state, state.opened[opening], picker, -tally.may_open)
    return bool(filled)


@compiled
def list_suppliers(state: State, order: Records) -> int:
    """Lists in `scratch` the pickers that may take the order and have some of it. Sets their `cover`."""
    cells, tally, count = state.cells, state.tally[0], 0
    tally.stamp += 1
    for line in range(order.first_line, order.end_line):
        needed, passed = state.lines[line].units, 0
        cell = state.shelves[len(cells) + 2 * state.lines[line].sku].next
        while cell < len(cells) and passed < LOOK:
            visit = state.racks[cells[cell].rack].first_visit
            while visit != NONE:
                picker, visit, passed = state.visits[visit].picker, state.visits[visit].next, passed + 1
                station = state.pickers[picker]
                if not may_take(state.pickers, picker, order):
                    continue
                if station.seen_by != tally.stamp:
                    station.seen_by, station.cover, station.counted_for = tally.stamp, 0.0, NONE
                    state.scratch[count], count = picker, count + 1
                if station.counted_for != line:
                    station.counted_for, station.units_seen = line, 0
                units = min(cells[cell].left, needed - station.units_seen)
                station.units_seen += units
                station.cover += units / needed
            cell = state.shelves[cell].next
        tally.work += passed + 1
    return count


@compiled
def fresh_picker(state: State, order: Records) -> int:
    """A picker that a holder of the order's rarest SKU could go to: the roomiest, or else the nearest."""
    tally, sku = state.tally[0], state.skus[state.lines[order.first_line].sku]
    rack = state.cells[state.holders[sku.first_holder + below(tally, sku.holders)]].rack
    best, best_value = NONE, 0.0
    for picker in range(len(state.pickers)):
        station = state.pickers[picker]
        if may_take(state.pickers, picker, order) and may_visit(state.racks[rack], picker, station.zone):
            value = float(station.room)
            if tally.by_distance:
                value = -distance(
                    state.racks, state.pickers, state.distance_keys, state.distances, rack, picker
                )
            if best == NONE or value > best_value:
                best, best_value = picker, value
    tally.work += len(state.pickers) // 4
    return best


@compiled
def place(state: State, number: int) -> bool:
    """Picks an order where most of it is at hand."""
    order, tally, pickers, listed = state.orders[number], state.tally[0], state.pickers, state.scratch
    count = list_suppliers(state, order) if tally.room > 0 else 0
    for attempt in range(2 * _PICKERS_TRIED if tally.room > 0 else 0):
        if count > 0 and attempt < _PICKERS_TRIED:
            best = 0
            for at in range(1, count):
                ahead = pickers[listed[at]].cover - pickers[listed[best]].cover
                if ahead > 0 or (ahead == 0 and pickers[listed[at]].room > pickers[listed[best]].room):
                    best = at
            picker, count = listed[best], count - 1
            listed[best] = listed[count]
        elif not tally.may_open:
            break
        else:
            picker = order.pin if order.pin != NONE else fresh_picker(state, order)
        if picker >= 0 and fill(state, number, picker):
            return True
    return False


@compiled
def roomiest_picker(state: State, rack: Records) -> int:
    best, pickers = NONE, state.pickers
    for picker in range(len(pickers)):
        more = pickers[picker].room > (0 if best == NONE else pickers[best].room)
        is_free = pickers[picker].load < pickers[picker].max_load
        if more and is_free and may_visit(rack, picker, pickers[picker].zone):
            best = picker
    state.tally[0].work += len(pickers) // 4
    return best


@compiled
def deal_racks(state: State, racks: Ints, work_limit: int) -> int:
    """Each idle rack goes to the roomiest picker, and stays if it fills an order.

    That is step (a) of the reduction. With a `threshold`, only racks that promise that much are sent.
    """
    tally = state.tally[0]
    for at in range(len(racks) if tally.room > 0 else 0):
        if tally.work > work_limit:
            return at
        pod = state.racks[racks[at]]
        picker = roomiest_picker(state, pod) if pod.visits == 0 else NONE
        if tally.threshold > 0:
            pod.hope = 0.0 if picker == NONE else promise(state, racks[at], picker)
        if picker != NONE and pod.hope >= tally.threshold:
            for change in range(1, -2, -2):
                use_visit(state, racks[at], picker, change)
                if change > 0:
                    sweep(state, racks[at : at + 1], picker)
    return len(racks)


@compiled
def construct(state: State, queue: Ints, work_limit: int) -> int:
    """Places each order in turn. Racks sent for it serve whichever other orders they can."""
    tally = state.tally[0]
    for at in range(len(queue)):
        if tally.work > work_limit:
            return at
        order = state.orders[queue[at]]
        if order.picker == NONE and place(state, queue[at]):
            sweep(state, state.opened[: tally.openings], order.picker)
    return len(queue)
