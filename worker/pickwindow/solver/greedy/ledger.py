"""Compiled bookkeeping: every change to the state goes through here, and keeps it feasible."""

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.arrays import NONE, Floats, Ints
from pickwindow.solver.greedy.state import Records, State
from pickwindow.solver.jit import compiled


@compiled
def below(tally: Records, limit: int) -> int:
    """A pseudo-random number from 0 up to `limit`."""
    tally.random = tally.random * 48271 % 2147483647
    number: int = tally.random % limit
    return number


@compiled
def unlink(links: Records, node: int) -> None:
    link = links[node]
    links[link.previous].next = link.next
    links[link.next].previous = link.previous
    link.next = link.previous = node


@compiled
def link_after(links: Records, head: int, node: int) -> None:
    links[node].previous, links[node].next = head, links[head].next
    links[links[head].next].previous = node
    links[head].next = node


@compiled
def shelve(cells: Records, shelves: Records, rack: Records, first: int, end: int) -> None:
    """Puts these cells of a rack at the front of the rings where they now belong."""
    for cell in range(first, end):
        unlink(shelves, cell)
        if cells[cell].left > 0:
            link_after(shelves, len(cells) + 2 * cells[cell].sku + (rack.visits == 0), cell)


@compiled
def visit_of(visits: Records, rack: Records, picker: int) -> int:
    visit: int = rack.first_visit
    while visit != NONE and visits[visit].picker != picker:
        visit = visits[visit].next
    return visit


@compiled
def may_visit(rack: Records, picker: int, zone: int) -> bool:
    in_zone = (rack.zone == NONE) | (zone == NONE) | (rack.zone == zone)
    return bool(in_zone & ((rack.pin == NONE) | (rack.pin == picker)))


@compiled
def may_take(pickers: Records, picker: int, order: Records) -> bool:
    """By capacity, workload and pin."""
    station = pickers[picker]
    fits = (station.room > 0) & (station.load + order.workload <= station.max_load + WORKLOAD_TOLERANCE)
    return bool(fits & ((order.pin == NONE) | (order.pin == picker)))


@compiled
def distance(racks: Records, pickers: Records, keys: Ints, given: Floats, rack: int, picker: int) -> float:
    key, low, high = rack * len(pickers) + picker, 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        if keys[middle] == key:
            return float(given[middle])
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return float(abs(racks[rack].x - pickers[picker].x) + abs(racks[rack].y - pickers[picker].y))


@compiled
def use_visit(state: State, rack: int, picker: int, change: int) -> None:
    """A visit begins with its first use and ends with its last."""
    tally, visits, pod = state.tally[0], state.visits, state.racks[rack]
    visit = visit_of(visits, pod, picker)
    if visit == NONE:
        visit, tally.free_visit = tally.free_visit, visits[tally.free_visit].next
        visits[visit].picker, visits[visit].next, pod.first_visit = picker, pod.first_visit, visit
    elif visits[visit].uses + change > 0:
        visits[visit].uses += change
        return
    else:  # the chain's first record takes this one's place, and is freed instead
        first = pod.first_visit
        visits[visit].picker, visits[visit].uses = visits[first].picker, visits[first].uses
        pod.first_visit, visits[first].next, tally.free_visit = visits[first].next, tally.free_visit, first
        visit = first
    visits[visit].uses = change > 0
    pod.visits += change
    if tally.by_distance:
        length = distance(state.racks, state.pickers, state.distance_keys, state.distances, rack, picker)
        tally.cost += change * length
    elif pod.visits == (change > 0):
        tally.cost += change
    shelve(state.cells, state.shelves, pod, pod.first_cell, pod.end_cell)
    tally.work += pod.end_cell - pod.first_cell


@compiled
def add_load(station: Records, workload: float) -> None:
    """Carries the rounding error along, or millions of moves would add up to more than the tolerance."""
    total = station.load + workload
    added = total - station.load
    error = station.load_error + (station.load - (total - added)) + (workload - added)
    station.load = total + error
    station.load_error = error - (station.load - total)


@compiled
def book_order(state: State, number: int, picker: int) -> None:
    """Gives an order to a picker, or takes it away if it is there, with its stretch of the log."""
    order, station, tally = state.orders[number], state.pickers[picker], state.tally[0]
    change = 1 if order.picker == NONE else -1
    unlink(state.members, number)
    order.picker = NONE
    if change > 0:
        order.picker = picker
        link_after(state.members, len(state.orders) + picker, number)
    short_before = max(0.0, station.min_load - station.load)
    add_load(station, change * order.workload)
    short = max(0.0, station.min_load - station.load)
    station.room -= change
    tally.room -= change
    tally.shortfall += short - short_before
    tally.floors += int(short <= WORKLOAD_TOLERANCE) - int(short_before <= WORKLOAD_TOLERANCE)
    is_split = (order.whole > 0) & (order.home == NONE) & (order.worth > 0)
    tally.worth += change * (order.worth - is_split)
    if change < 0:
        order.home = NONE
    for entry in range(order.first_take, order.end_take):
        take = state.takes[entry]
        cell = state.cells[take.cell]
        cell.left -= change * take.units
        use_visit(state, cell.rack, picker, change)
        shelve(state.cells, state.shelves, state.racks[cell.rack], take.cell, take.cell + 1)


@compiled
def cell_of(cells: Records, rack: Records, sku: int) -> int:
    low, high = rack.first_cell, rack.end_cell
    while low < high:
        middle: int = (low + high) // 2
        if cells[middle].sku == sku:
            return middle
        if cells[middle].sku < sku:
            low = middle + 1
        else:
            high = middle
    return NONE


@compiled
def share_on_rack(cells: Records, lines: Records, rack: Records, first: int, end: int) -> float:
    """How many of these lines the rack can fill by itself. A part of one counts less than 0.9."""
    share = 0.0
    for line in range(first, end):
        cell = cell_of(cells, rack, lines[line].sku)
        if cell != NONE:
            left, units = cells[cell].left, lines[line].units
            share += 1.0 if left >= units else 0.9 * left / units
    return share
