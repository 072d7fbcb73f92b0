"""The only code that changes the allocation. It keeps all derived state in step, and can undo."""

from pickwindow.solver.kernel.jit import compiled
from pickwindow.solver.engines.racks.state import NOBODY, State

ORDER, RACK, LINE = 0, 1, 2
ENTRY_SIZE = 3  # kind, index, previous value

# Keeps a rack's few guest places for the pickers that need them.
GUEST_PRICE = 0.1


@compiled
def excess(s: State, picker: int, load: int, work: float) -> float:
    """By how many orders a picker would be over its capacity or workload."""
    over = float(max(0, load - s.capacity[picker]))
    if s.has_workloads and work > s.max_workload[picker]:
        return max(over, float(0.5 + (work - s.max_workload[picker]) / s.mean_workload))
    return over


@compiled
def shortfall(s: State, picker: int, work: float) -> float:
    """By how many orders a picker would be under its floor."""
    if s.has_workloads and work < s.min_workload[picker]:
        return float(0.5 + (s.min_workload[picker] - work) / s.mean_workload)
    return 0.0


@compiled
def penalty_at(s: State, picker: int, load: int, work: float) -> float:
    off = excess(s, picker, load, work) + shortfall(s, picker, work)
    rent = s.load_price[picker] * load + s.work_price[picker] * work
    return float(rent + off * (s.overload_price + s.tuning.overload_curve * off))


@compiled
def price_of(s: State, picker: int, orders: int, work: float) -> float:
    """The change in energy when a picker gets more orders, or fewer."""
    return float(penalty_at(s, picker, s.load[picker] + orders, s.work[picker] + work) - s.penalty[picker])


@compiled
def visit_cost(s: State, rack: int, picker: int) -> float:
    return float(s.distance[rack * s.picker_count + picker]) if s.by_distance else 1.0


@compiled
def source_of(s: State, line: int) -> int:
    """The column whose balance a placed line draws on."""
    order = s.line_order[line]
    if s.pooled[order]:
        return s.picker_count
    if s.binding and s.line_cell[line] != NOBODY:
        return int(s.rack_picker[s.cell_rack[s.line_cell[line]]])
    return int(s.order_picker[order])


@compiled
def _shift_balance(s: State, sku: int, picker: int, units: int) -> None:
    s.balance[sku * s.columns + picker] += units
    has_spare = int(s.balance[sku * s.columns + picker] > 0)
    s.spare[sku] = s.spare[sku] & ~(1 << picker) | has_spare << picker


@compiled
def _count_guest_line(s: State, rack: int, picker: int, sign: int) -> None:
    s.guest_lines[rack * s.picker_count + picker] += sign
    if s.guest_lines[rack * s.picker_count + picker] == (sign > 0):
        s.guests[rack] ^= 1 << picker
        cost = visit_cost(s, rack, picker) if s.by_distance else 0.0
        s.cost += sign * cost
        s.energy += sign * (GUEST_PRICE + s.rack_price * cost)


@compiled
def _count_placed(s: State, order: int, sign: int) -> None:
    picker = s.order_picker[order]
    s.placed[s.tier[order]] += sign
    for line in range(s.order_start[order], s.order_start[order + 1]):
        sku, units, source = s.line_sku[line], sign * s.line_units[line], picker
        if s.reserving:
            s.balance[sku * s.columns + s.picker_count] -= units
            if s.pooled[order]:
                continue
        if s.binding and s.line_cell[line] != NOBODY:
            rack = s.cell_rack[s.line_cell[line]]
            s.cell_left[s.line_cell[line]] -= units
            source = s.rack_picker[rack]
            if source != picker:
                _count_guest_line(s, rack, picker, sign)
        _shift_balance(s, sku, source, -units)
    if not s.pooled[order]:
        s.load[picker] += sign
        s.work[picker] += sign * s.workload[order]
        penalty = penalty_at(s, picker, s.load[picker], s.work[picker])
        s.energy += penalty - s.penalty[picker]
        s.penalty[picker] = penalty


@compiled
def _count_waiting(s: State, order: int, sign: int) -> None:
    s.energy += sign * s.weight[order]
    s.waiting_count += sign
    tier = s.tier[order]
    edge = s.tier_start[tier] + s.tier_waiting[tier] + min(sign, 0)
    s.tier_waiting[tier] += sign
    neighbour, place = s.waiting[edge], s.waiting_slot[order]
    s.waiting[place], s.waiting_slot[neighbour] = neighbour, place
    s.waiting[edge], s.waiting_slot[order] = order, edge
    for line in range(s.order_start[order], s.order_start[order + 1]):
        sku = s.line_sku[line]
        border = s.sku_start[sku] + s.sku_waiting[sku] + min(sign, 0)
        s.sku_waiting[sku] += sign
        other, slot = s.sku_line[border], s.line_slot[line]
        s.sku_line[slot], s.line_slot[other] = other, slot
        s.sku_line[border], s.line_slot[line] = line, border


@compiled
def _set_order(s: State, order: int, picker: int) -> None:
    s.ticks += 4 + 4 * (s.order_start[order + 1] - s.order_start[order])
    for sign in range(-1, 2, 2):  # out of the old place, into the new
        if s.order_picker[order] == NOBODY:
            _count_waiting(s, order, sign)
        else:
            _count_placed(s, order, sign)
        s.order_picker[order] = picker


@compiled
def _count_visit(s: State, rack: int, sign: int) -> None:
    picker = s.rack_picker[rack]
    s.cost += sign * visit_cost(s, rack, picker)
    s.energy += sign * s.rack_price * visit_cost(s, rack, picker)
    s.ticks += 2 * (s.rack_start[rack + 1] - s.rack_start[rack])
    for cell in range(s.rack_start[rack], s.rack_start[rack + 1]):
        sku, units = s.cell_sku[cell], sign * s.cell_units[cell]
        _shift_balance(s, sku, picker, units)
        s.supply[sku * s.columns + picker] += units
        has_stock = int(s.supply[sku * s.columns + picker] > 0)
        s.stocked[sku] = s.stocked[sku] & ~(1 << picker) | has_stock << picker
        if s.reserving:
            s.balance[sku * s.columns + s.picker_count] += units
            s.supply[sku * s.columns + s.picker_count] += units


@compiled
def _count_unused(s: State, rack: int, sign: int) -> None:
    s.used_count -= sign
    if sign < 0:
        s.used[s.used_count - 1], s.used_slot[rack] = rack, s.used_count - 1
    else:
        last = s.used[s.used_count]
        s.used[s.used_slot[rack]], s.used_slot[last] = last, s.used_slot[rack]


@compiled
def _set_rack(s: State, rack: int, picker: int) -> None:
    for sign in range(-1, 2, 2):
        if s.rack_picker[rack] == NOBODY:
            _count_unused(s, rack, sign)
        else:
            _count_visit(s, rack, sign)
        s.rack_picker[rack] = picker


@compiled
def _log(s: State, kind: int, index: int, previous: int) -> None:
    # A move that fills the journal cannot be undone. It stands, which is harmless: every move ends in a
    # consistent state, and only `record` decides what is kept.
    if s.journal_size < s.journal_room:
        entry = s.journal_size * ENTRY_SIZE
        s.journal[entry], s.journal[entry + 1], s.journal[entry + 2] = kind, index, previous
        s.journal_size += 1


@compiled
def bind_line(s: State, line: int, cell: int) -> None:
    """Only while the line's order waits."""
    _log(s, LINE, line, s.line_cell[line])
    s.line_cell[line] = cell


@compiled
def put_order(s: State, order: int, picker: int) -> None:
    """An order with bound lines may only be sent to wait, which frees them."""
    _log(s, ORDER, order, s.order_picker[order])
    _set_order(s, order, picker)
    if s.binding and picker == NOBODY:
        for line in range(s.order_start[order], s.order_start[order + 1]):
            if s.line_cell[line] != NOBODY:
                bind_line(s, line, NOBODY)


@compiled
def put_rack(s: State, rack: int, picker: int) -> None:
    """Only while no line is bound to it. The caller mends the balances that this leaves below 0."""
    _log(s, RACK, rack, s.rack_picker[rack])
    _set_rack(s, rack, picker)


@compiled
def undo(s: State, mark: int) -> None:
    if s.journal_size == s.journal_room:
        return
    while s.journal_size > mark:
        s.journal_size -= 1
        entry = s.journal_size * ENTRY_SIZE
        kind, index, previous = s.journal[entry], s.journal[entry + 1], s.journal[entry + 2]
        if kind == ORDER:
            _set_order(s, index, previous)
        elif kind == RACK:
            _set_rack(s, index, previous)
        else:
            s.line_cell[index] = previous
