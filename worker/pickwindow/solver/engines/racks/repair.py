"""Making orders follow when stock comes or goes."""

from pickwindow.solver.kernel.jit import compiled
from pickwindow.solver.kernel.chance import any_of, below, lowest, uniform
from pickwindow.solver.engines.racks.fitting import cell_of, cheapest, fits_at, is_bound, try_place
from pickwindow.solver.engines.racks.ledger import (
    ENTRY_SIZE,
    ORDER,
    bind_line,
    price_of,
    put_order,
    put_rack,
    source_of,
    undo,
)
from pickwindow.solver.engines.racks.state import NOBODY, State

# Popular SKUs have thousands of orders. A move looks at so many of them.
WAITING_IN_VIEW = 30
PLACED_IN_VIEW = 8
SQUEEZES_IN_A_SECOND_EFFORT = 3


@compiled
def evict(s: State, order: int) -> None:
    put_order(s, order, NOBODY)
    if s.evicted_count < s.order_count:
        s.evicted[s.evicted_count] = order
        s.evicted_count += 1


@compiled
def refill(s: State, sku: int) -> None:
    """Offer a SKU's spare stock to the orders that wait for it."""
    for slot in range(min(s.sku_waiting[sku], WAITING_IN_VIEW) - 1, -1, -1):
        if slot < s.sku_waiting[sku] and s.spare[sku]:
            try_place(s, s.line_order[s.sku_line[s.sku_start[sku] + slot]])


@compiled
def refill_from(s: State, rack: int) -> None:
    for cell in range(s.rack_start[rack], s.rack_start[rack + 1]):
        if s.sku_waiting[s.cell_sku[cell]]:
            refill(s, s.cell_sku[cell])


@compiled
def refill_freed(s: State, mark: int) -> None:
    """Offer what the orders moved since `mark` have left behind."""
    for entry in range(mark * ENTRY_SIZE, s.journal_size * ENTRY_SIZE, ENTRY_SIZE):
        if s.journal[entry] == ORDER and s.journal[entry + 2] != NOBODY:
            order = s.journal[entry + 1]
            for line in range(s.order_start[order], s.order_start[order + 1]):
                itself = s.order_picker[order] == NOBODY and not s.binding and not s.reserving
                if s.sku_waiting[s.line_sku[line]] > itself:
                    refill(s, s.line_sku[line])


@compiled
def _relieve(s: State, sku: int, column: int, keep: int) -> None:
    """End a negative balance: move orders that fit elsewhere, else evict the lightest."""
    is_pool = column == s.picker_count
    while s.balance[sku * s.columns + column] < 0:
        short = -s.balance[sku * s.columns + column]
        leaver, lightest, elsewhere = keep, 1e300, 0
        for slot in range(s.sku_start[sku] + s.sku_waiting[sku], s.sku_start[sku + 1]):
            line = s.sku_line[slot]
            order = s.line_order[line]
            s.ticks += 1
            if order == keep or not (is_pool or source_of(s, line) == column):
                continue
            elsewhere = 0 if is_pool or is_bound(s, order) else fits_at(s, order)
            weight = s.weight[order] / min(s.line_units[line], short) + 0.2 * uniform(s)
            if elsewhere or weight < lightest:
                leaver, lightest = order, weight
            if elsewhere:
                break
        if elsewhere:
            put_order(s, leaver, cheapest(s, leaver, elsewhere))
        else:
            evict(s, leaver)


@compiled
def relieve(s: State, sku: int, picker: int, keep: int) -> None:
    if s.balance[sku * s.columns + picker] < 0:
        _relieve(s, sku, picker, keep)
    if s.reserving and s.balance[sku * s.columns + s.picker_count] < 0:
        _relieve(s, sku, s.picker_count, keep)


@compiled
def _free_cell(s: State, cell: int, units: int) -> None:
    """Evict the orders bound to a cell until it has so many units left."""
    sku = s.cell_sku[cell]
    for slot in range(s.sku_start[sku] + s.sku_waiting[sku], s.sku_start[sku + 1]):
        if s.cell_left[cell] >= units:
            return
        if s.line_cell[s.sku_line[slot]] == cell:
            evict(s, s.line_order[s.sku_line[slot]])


@compiled
def lift_rack(s: State, rack: int, picker: int) -> None:
    """Move a rack and leave the common stock unmended, so that several can move at once."""
    if s.binding and s.rack_picker[rack] != NOBODY:
        for cell in range(s.rack_start[rack], s.rack_start[rack + 1]):
            _free_cell(s, cell, s.cell_units[cell])
    put_rack(s, rack, picker)


@compiled
def mend(s: State, rack: int, left: int) -> None:
    for cell in range(s.rack_start[rack], s.rack_start[rack + 1]):
        relieve(s, s.cell_sku[cell], left, NOBODY)


@compiled
def move_rack(s: State, rack: int, picker: int) -> None:
    left, mark = s.rack_picker[rack], s.journal_size
    lift_rack(s, rack, picker)
    if left != NOBODY:
        mend(s, rack, left)
        refill_freed(s, mark)
    if picker != NOBODY:
        refill_from(s, rack)


@compiled
def _claim_a_rack(s: State, order: int) -> int:
    """Bind a whole order to a used rack that could fill it, evicting others. Returns its picker."""
    first, end = s.order_start[order], s.order_start[order + 1]
    chosen, seen = NOBODY, 0
    for holder in range(s.holder_start[s.line_sku[first]], s.holder_start[s.line_sku[first] + 1]):
        rack = s.cell_rack[s.holder_cell[holder]]
        picker = s.rack_picker[rack]
        if picker != NOBODY and s.order_pickers[order] >> picker & 1 and _holds_all(s, rack, order):
            seen += 1
            chosen = rack if below(s, seen) == 0 else chosen
    if chosen == NOBODY:
        return chosen
    for line in range(first, end):
        cell = cell_of(s, chosen, s.line_sku[line])
        _free_cell(s, cell, s.line_units[line])
        bind_line(s, line, cell)
    return int(s.rack_picker[chosen])


@compiled
def _holds_all(s: State, rack: int, order: int) -> bool:
    for line in range(s.order_start[order], s.order_start[order + 1]):
        cell = cell_of(s, rack, s.line_sku[line])
        if cell == NOBODY or s.cell_units[cell] < s.line_units[line]:
            return False
    return True


@compiled
def _stocked_for(s: State, order: int) -> int:
    """A picker whose racks would cover the order if it had them to itself."""
    mask = s.order_pickers[order]
    for line in range(s.order_start[order], s.order_start[order + 1]):
        sku, units = s.line_sku[line], s.line_units[line]
        if s.reserving and s.pooled[order]:
            if s.supply[sku * s.columns + s.picker_count] < units:
                return NOBODY
            continue
        mask = rest = mask & s.stocked[sku]
        while rest and units > 1:
            picker = lowest(rest)
            rest ^= 1 << picker
            if s.supply[sku * s.columns + picker] < units:
                mask ^= 1 << picker
    return any_of(s, mask) if mask else NOBODY


@compiled
def squeeze(s: State, order: int, allowed: float) -> None:
    """Place a waiting order on stock that others use. They move on or wait."""
    if try_place(s, order):
        return
    mark, evicted, limit = s.journal_size, s.evicted_count, s.energy + allowed
    picker = _claim_a_rack(s, order) if s.binding and s.whole[order] else _stocked_for(s, order)
    if picker == NOBODY:
        return
    put_order(s, order, picker)
    for line in range(s.order_start[order], s.order_start[order + 1]):
        relieve(s, s.line_sku[line], picker, order)
    refill_freed(s, mark)
    if s.energy > limit:
        undo(s, mark)
        s.evicted_count = evicted


@compiled
def attract(s: State, rack: int) -> None:
    """Bring orders to a rack's picker from pickers where they cost more."""
    picker = s.rack_picker[rack]
    for cell in range(s.rack_start[rack], s.rack_start[rack + 1]):
        sku = s.cell_sku[cell]
        first = s.sku_start[sku] + s.sku_waiting[sku]
        for slot in range(first, min(first + PLACED_IN_VIEW, s.sku_start[sku + 1])):
            if not s.spare[sku] >> picker & 1:
                break
            s.ticks += 3
            order = s.line_order[s.sku_line[slot]]
            left, work = s.order_picker[order], s.workload[order]
            if left in (picker, NOBODY) or not fits_at(s, order) >> picker & 1 or is_bound(s, order):
                continue
            if price_of(s, left, -1, -work) + price_of(s, picker, 1, work) < -1e-9:
                put_order(s, order, picker)
                refill(s, sku)


@compiled
def squeeze_evicted(s: State) -> None:
    tries = 0
    for index in range(s.evicted_count):
        if s.order_picker[s.evicted[index]] == NOBODY and tries < SQUEEZES_IN_A_SECOND_EFFORT:
            tries += 1
            squeeze(s, s.evicted[index], 0.0)
