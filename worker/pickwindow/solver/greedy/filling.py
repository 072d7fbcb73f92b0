"""Compiled moves that fill orders from the racks that already visit a picker."""

from pickwindow.solver.arrays import NONE, Ints
from pickwindow.solver.greedy.ledger import (
    book_order,
    cell_of,
    may_take,
    share_on_rack,
    shelve,
    use_visit,
    visit_of,
)
from pickwindow.solver.greedy.state import LOOK, Records, State
from pickwindow.solver.jit import compiled


@compiled
def at_hand(state: State, line: Records, picker: int) -> int:
    """Units for this line on the picker's racks. The count stops when there are enough."""
    cells, tally = state.cells, state.tally[0]
    cell, units, passed = state.shelves[len(cells) + 2 * line.sku].next, 0, 0
    while cell < len(cells) and units < line.units and passed <= tally.look:
        if visit_of(state.visits, state.racks[cells[cell].rack], picker) == NONE:
            passed += 1
        else:
            units += cells[cell].left
        cell = state.shelves[cell].next
    tally.work += passed + 1
    return units


@compiled
def home_for(state: State, order: Records, picker: int) -> int:
    """A rack at the picker that can fill the whole order."""
    cells, passed = state.cells, 0
    cell = state.shelves[len(cells) + 2 * state.lines[order.first_line].sku].next
    while cell < len(cells) and passed < LOOK:
        rack = state.racks[cells[cell].rack]
        if visit_of(state.visits, rack, picker) != NONE:
            share = share_on_rack(cells, state.lines, rack, order.first_line, order.end_line)
            if share == order.end_line - order.first_line:
                return int(cells[cell].rack)
        cell, passed = state.shelves[cell].next, passed + 1
    return NONE


@compiled
def draw(state: State, number: int, picker: int) -> bool:
    """Picks a waiting order from what is at hand, if it fits. A preset home is taken on trust."""
    order, tally, cells = state.orders[number], state.tally[0], state.cells
    if not may_take(state.pickers, picker, order):
        return False
    if order.home == NONE:
        for line in range(order.first_line, order.end_line):
            if at_hand(state, state.lines[line], picker) < state.lines[line].units:
                return False
        if order.whole:
            order.home = home_for(state, order, picker)
            if order.home == NONE and order.tier >= tally.split_below:
                return False
    end = tally.end_take
    for line in range(order.first_line, order.end_line):
        sku, needed = state.lines[line].sku, state.lines[line].units
        cell = state.shelves[len(cells) + 2 * sku].next
        if order.home != NONE:
            cell = cell_of(cells, state.racks[order.home], sku)
        while needed > 0:
            if end == len(state.takes):
                order.home = NONE
                return False
            if visit_of(state.visits, state.racks[cells[cell].rack], picker) != NONE:
                state.takes[end].cell, state.takes[end].units = cell, min(needed, cells[cell].left)
                needed, end = needed - state.takes[end].units, end + 1
            cell = state.shelves[cell].next
    order.first_take, order.end_take, tally.end_take = tally.end_take, end, end
    book_order(state, number, picker)
    return True


@compiled
def next_waiting(state: State, line: int) -> int:
    """This line or the next in its SKU's queue whose order still waits."""
    lines, found = state.lines, line
    while found != NONE and state.orders[lines[found].order].picker != NONE:
        found = lines[found].next_waiting
    while line != found:  # so that nobody has to pass these again
        following = lines[line].next_waiting
        lines[line].next_waiting, line = found, following
    return found


@compiled
def offer(state: State, line: int) -> None:
    """Adds a line to the heap in `scratch`, on which the order with the lowest rank comes first."""
    if line == NONE:
        return
    heap, tally = state.scratch, state.tally[0]
    key, place = state.orders[state.lines[line].order].rank * len(state.lines) + line, tally.offers
    while place > 0 and heap[(place - 1) // 2] > key:
        heap[place], place = heap[(place - 1) // 2], (place - 1) // 2
    heap[place], tally.offers = key, tally.offers + 1


@compiled
def next_offer(heap: Ints, tally: Records) -> int:
    tally.offers -= 1
    first, last, place, child = int(heap[0]), heap[tally.offers], 0, 1
    while child < tally.offers:
        child += child + 1 < tally.offers and heap[child + 1] < heap[child]
        if last <= heap[child]:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = last
    return first


@compiled
def sweep(state: State, racks: Ints, picker: int) -> None:
    """Gives the picker, in queue order, the waiting orders that ask for a SKU of these racks and fit."""
    tally = state.tally[0]
    tally.stamp += 1
    for rack in racks:
        for cell in range(state.racks[rack].first_cell, state.racks[rack].end_cell):
            sku = state.skus[state.cells[cell].sku]
            if sku.swept_by != tally.stamp and state.cells[cell].left > 0:
                sku.swept_by, sku.misses = tally.stamp, 0
                offer(state, next_waiting(state, sku.first_waiting))
        tally.work += state.racks[rack].end_cell - state.racks[rack].first_cell
    while tally.offers > 0 and state.pickers[picker].room > 0:
        line = state.lines[next_offer(state.scratch, tally) % len(state.lines)]
        order, sku = state.orders[line.order], state.skus[line.sku]
        if order.picker == NONE and not draw(state, line.order, picker):
            sku.misses += 1
        if sku.misses <= tally.patience and at_hand(state, line, picker) > 0:
            offer(state, next_waiting(state, line.next_waiting))
    tally.offers = 0


@compiled
def serve(state: State, picker: int, racks: Ints, orders: Ints, by_sweep: bool) -> None:
    """Has one picker take the given orders, or else whatever waits, from these racks, which visit it."""
    for rack in racks:  # with its cells in front, a look-up can stop at the first cell of another picker
        pod = state.racks[rack]
        shelve(state.cells, state.shelves, pod, pod.first_cell, pod.end_cell)
    for order in orders:
        draw(state, order, picker)
    if by_sweep:
        sweep(state, racks, picker)


@compiled
def hold_visits(state: State, racks: Ints, pickers: Ints, change: int) -> None:
    """Keeps visits open whether or not they give anything, for a `change` of 1; lets go for -1."""
    for visit in range(len(racks)):
        use_visit(state, racks[visit], pickers[visit], change)


@compiled
def unpick(state: State, orders: Ints) -> None:
    for order in orders:
        book_order(state, order, state.orders[order].picker)
