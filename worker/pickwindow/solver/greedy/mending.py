"""Compiled moves that push orders out to make way for others, and are undone unless they pay."""

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.arrays import NONE, Ints
from pickwindow.solver.greedy.filling import draw
from pickwindow.solver.greedy.ledger import below, book_order, may_take, may_visit, visit_of
from pickwindow.solver.greedy.placing import fill, place
from pickwindow.solver.greedy.state import Records, State
from pickwindow.solver.jit import compiled


@compiled
def evict(state: State, number: int) -> None:
    """Notes how the order stands, and takes it from its picker if it has one."""
    order, tally = state.orders[number], state.tally[0]
    note = state.evictions[tally.evictions]
    note.order, note.picker, note.home = number, order.picker, order.home
    note.first_take, note.end_take = order.first_take, order.end_take
    tally.evictions += 1
    if order.picker != NONE:
        book_order(state, number, order.picker)


@compiled
def undo(state: State) -> None:
    """Puts every noted order back as it was."""
    count = state.tally[0].evictions
    for step in range(2 * count):  # all out, then all in
        note = state.evictions[step % count]
        order = state.orders[note.order]
        picker = order.picker
        if step >= count:
            picker, order.home = note.picker, note.home
            order.first_take, order.end_take = note.first_take, note.end_take
        if picker != NONE:
            book_order(state, note.order, picker)


@compiled
def evict_users(state: State, picker: int, first_cell: int, end_cell: int, only_one: bool) -> None:
    """Evicts the picker's orders that take from these cells, or one of them at random."""
    tally, chosen, seen = state.tally[0], NONE, 0
    member = state.members[len(state.orders) + picker].next
    while member < len(state.orders):
        number, member = member, state.members[member].next
        tally.work += 1
        for entry in range(state.orders[number].first_take, state.orders[number].end_take):
            if first_cell <= state.takes[entry].cell < end_cell:
                seen += 1
                if not only_one:
                    evict(state, number)
                elif below(tally, seen) == 0:
                    chosen = number
                break
    if chosen != NONE:
        evict(state, chosen)


@compiled
def any_holder(state: State, line: int) -> int:
    sku = state.skus[state.lines[line].sku]
    return int(state.holders[sku.first_holder + below(state.tally[0], sku.holders)])


@compiled
def any_visitor(state: State, rack: Records) -> int:
    visit = rack.first_visit
    for _ in range(below(state.tally[0], rack.visits)):
        visit = state.visits[visit].next
    return int(state.visits[visit].picker)


@compiled
def force(state: State, number: int, picker: int) -> bool:
    """Picks an order here, evicting others for their place, their stock or their rack."""
    order, tally = state.orders[number], state.tally[0]
    for _ in range(6 + 3 * (order.end_line - order.first_line)):
        victim, first_cell, end_cell, only_one = picker, number * 0, len(state.cells), picker >= 0
        if may_take(state.pickers, picker, order):
            if fill(state, number, picker):
                return True
            if tally.lacking == NONE:
                break
            first_cell = any_holder(state, tally.lacking)
            end_cell, rack = first_cell + 1, state.racks[state.cells[first_cell].rack]
            if rack.visits == 0 or not may_visit(rack, picker, state.pickers[picker].zone):
                continue
            victim = any_visitor(state, rack)
            if rack.visits == tally.sharing and visit_of(state.visits, rack, picker) == NONE:
                first_cell, end_cell, only_one = rack.first_cell, rack.end_cell, False
        evict_users(state, victim, first_cell, end_cell, only_one)
    return False


@compiled
def target_for(state: State, order: Records) -> int:
    """Mostly a picker that one of the order's SKUs already goes to."""
    tally = state.tally[0]
    line = order.first_line + below(tally, 2) * below(tally, order.end_line - order.first_line)
    rack = state.racks[state.cells[any_holder(state, line)].rack]
    if order.pin != NONE:
        return int(order.pin)
    if rack.pin != NONE:
        return int(rack.pin)
    if rack.visits > 0 and below(tally, 4) > 0:
        return any_visitor(state, rack)
    picker = below(tally, len(state.pickers))
    for _ in range(below(tally, 20)):
        if state.pickers[picker].room == 0:
            picker = below(tally, len(state.pickers))
    return picker


@compiled
def rearrange(state: State, number: int, picker: int, rack: int) -> bool:
    """Forces an order on a picker, or frees a picker of a rack, and places the evicted orders afresh.

    Trading one waiting order for another of its tier is accepted: the next move may find room for it.
    """
    tally = state.tally[0]
    worth, floors, tally.shortfall, tally.cost = tally.worth, tally.floors, 0.0, 0.0
    tally.evictions, end_take, room, going = 0, tally.end_take, tally.room, True
    was_waiting = rack == NONE and state.orders[number].picker == NONE
    if rack == NONE:
        evict(state, number)
        going = force(state, number, picker)
    else:
        evict_users(state, picker, state.racks[rack].first_cell, state.racks[rack].end_cell, rack == NONE)
    count, lost, daring = tally.evictions, 0, below(tally, 100_000) < tally.risk * 100_000
    start = below(tally, count + 1)
    for step in range(count):
        evicted = state.evictions[(start + step) % count].order
        if going and state.orders[evicted].picker == NONE and not place(state, evicted):
            lost += 1
            going = lost <= int(rack == NONE) + int(daring)
    if not going or tally.worth != worth:
        keep = going and tally.worth >= worth - daring * tally.stake
    elif was_waiting and not tally.minds_floors:
        keep = True
    elif tally.floors != floors:
        keep = tally.floors > floors
    elif rack == NONE:
        keep = tally.minds_floors > 0 and tally.shortfall <= WORKLOAD_TOLERANCE
    else:
        keep = tally.cost < -1e-9 and tally.room <= room
    if not keep:
        undo(state)
        tally.end_take = end_take
    return bool(keep)


@compiled
def mend(state: State, orders: Ints, pickers: Ints, racks: Ints, work_limit: int) -> int:
    """Tries a `rearrange` for each entry, and says how many it came to. NONE leaves a picker to chance.

    An order that is pushed out takes the entry of the one that got in, so that the chain goes on.
    """
    tally = state.tally[0]
    for at in range(len(orders)):
        if tally.work > work_limit:
            return at
        number, rack = orders[at], racks[at]
        for _ in range(tally.tries):
            picker = pickers[at] if pickers[at] != NONE else target_for(state, state.orders[number])
            worth, tally.work = tally.worth, tally.work + 10
            if picker < 0 or not rearrange(state, number, picker, rack):
                continue
            for note in state.evictions[: tally.evictions]:
                if state.orders[note.order].picker == NONE:
                    number = note.order
            if tally.worth > worth or state.orders[number].picker != NONE:
                break
    return len(orders)


@compiled
def least_urgent(state: State, picker: int, wanted: Records, sku: int) -> int:
    """The picker's least urgent order of the same tier, among those that ask for `sku` unless NONE."""
    member, best, lowest = state.members[len(state.orders) + picker].next, NONE, wanted.urgency
    while member < len(state.orders):
        order = state.orders[member]
        if order.tier == wanted.tier and order.urgency < lowest:
            for line in range(order.first_line, order.end_line):
                if sku in (NONE, state.lines[line].sku):
                    best, lowest = member, order.urgency
        member = state.members[member].next
        state.tally[0].work += 1
    return best


@compiled
def swap_for_urgent(state: State, queue: Ints, work_limit: int) -> None:
    """Gives each waiting order the place of a less urgent one, at a picker that has its rarest SKU."""
    tally = state.tally[0]
    for number in queue:
        order = state.orders[number]
        sku = state.skus[state.lines[order.first_line].sku]
        for holder in range(sku.first_holder, sku.first_holder + sku.holders):
            cell, tally.work = state.cells[state.holders[holder]], tally.work + 1
            if order.picker != NONE or tally.work > work_limit:
                break
            if state.racks[cell.rack].visits == 0:
                continue
            picker = any_visitor(state, state.racks[cell.rack])
            contested = cell.sku if cell.left < state.lines[order.first_line].units else NONE
            victim = least_urgent(state, picker, order, contested)
            if victim != NONE:
                worth, floors, tally.evictions = tally.worth, tally.floors, 0
                evict(state, number)
                evict(state, victim)
                if not draw(state, number, picker) or tally.worth < worth or tally.floors < floors:
                    undo(state)
