"""Turning a state whose pickers may be overloaded into a feasible one, and keeping the best."""

from pickwindow.solver.kernel.jit import compiled
from pickwindow.solver.kernel.chance import lowest
from pickwindow.solver.engines.racks.fitting import fits_at, is_bound
from pickwindow.solver.engines.racks.ledger import excess, penalty_at, put_order, shortfall, undo
from pickwindow.solver.engines.racks.state import (
    AIM_COUNT,
    FLOORS,
    NOBODY,
    OTHERS,
    RESERVED,
    SAVING,
    START,
    TRADE,
    State,
)
from pickwindow.solver.tiers import FIRST, OTHER

UNREACHED = -2
NONE_LOST = 0


@compiled
def total_excess(s: State) -> float:
    total = 0.0
    for picker in range(s.picker_count):
        total += excess(s, picker, s.load[picker], s.work[picker])
    return total


@compiled
def _measure(s: State, lost: int) -> None:
    """Fill `aims`, supposing that so many of the least important picked orders are lost."""
    for tier in range(OTHER, -1, -1):
        taken = 0 if s.reserving and tier == OTHER else min(lost, s.placed[tier])
        lost -= taken
        s.aims[OTHERS if tier == OTHER else tier] = s.placed[tier] - taken
    s.aims[RESERVED], s.aims[FLOORS] = 0, 0
    if s.counts_reserved:
        first_stage = 0.0
        for tier in range(FIRST + 1):
            first_stage += s.aims[tier]
        s.aims[RESERVED], s.aims[OTHERS] = min(s.aims[OTHERS], s.reserve_room - first_stage), 0
    if s.has_workloads:
        for picker in range(s.picker_count):
            s.aims[FLOORS] += s.min_workload[picker] > 0 and not shortfall(s, picker, s.work[picker])
    s.aims[TRADE] = s.order_weight * s.aims[OTHERS] - s.rack_weight * s.cost
    s.aims[SAVING] = -s.cost


@compiled
def _beats_best(s: State, lost: int) -> bool:
    _measure(s, lost)
    for aim in range(AIM_COUNT):
        if abs(s.aims[aim] - s.best_aims[aim]) > 1e-7:
            return bool(s.aims[aim] > s.best_aims[aim])
    return False


@compiled
def _find_links(s: State) -> None:
    """For each two pickers, an order that could go from the one to the other."""
    for link in range(s.picker_count * s.picker_count):
        s.via[link] = NOBODY
    s.ticks += 6 * s.order_count
    for order in range(s.order_count):
        if s.order_picker[order] != NOBODY and not is_bound(s, order):
            mask = fits_at(s, order)
            while mask:
                s.via[s.order_picker[order] * s.picker_count + lowest(mask)] = order
                mask ^= 1 << lowest(mask)


@compiled
def _find_path(s: State) -> int:
    """Breadth first from the overloaded pickers to one with room, which is returned."""
    size = 0
    for picker in range(s.picker_count):
        s.parent[picker] = UNREACHED
        if excess(s, picker, s.load[picker], s.work[picker]):
            s.parent[picker], s.queue[size] = NOBODY, picker
            size += 1
    head = 0
    while head < size:
        s.ticks += s.picker_count
        for picker in range(s.picker_count):
            order = s.via[s.queue[head] * s.picker_count + picker]
            if order != NOBODY and s.parent[picker] == UNREACHED:
                s.parent[picker], s.queue[size] = s.queue[head], picker
                size += 1
                if not excess(s, picker, s.load[picker] + 1, s.work[picker] + s.workload[order]):
                    return picker
        head += 1
    return NOBODY


@compiled
def _even_out(s: State) -> None:
    """Pass overload along chains of pickers to those with room."""
    before, after = 1e300, total_excess(s)
    while 0 < after < before:
        _find_links(s)
        picker = _find_path(s)
        while picker != NOBODY:
            while s.parent[picker] != NOBODY:
                link = s.parent[picker] * s.picker_count + picker
                order, s.via[link] = s.via[link], NOBODY
                if s.order_picker[order] != s.parent[picker] or not fits_at(s, order) >> picker & 1:
                    break
                put_order(s, order, picker)
                picker = s.parent[picker]
            picker = _find_path(s)
        before, after = after, total_excess(s)


@compiled
def _price_the_stuck(s: State) -> None:
    """The pickers that the last overload could reach have no room between them."""
    for picker in range(s.picker_count):
        if s.parent[picker] != UNREACHED and s.waiting_count < s.picker_count:
            s.load_price[picker] += s.tuning.stuck_price_step
            s.penalty[picker] = penalty_at(s, picker, s.load[picker], s.work[picker])


@compiled
def _trim(s: State) -> None:
    """Send orders away from overloaded pickers: the least important tier and the least urgent first."""
    for tier in range(OTHER, -1, -1):
        s.ticks += 2 * s.order_count
        for rank in range(s.order_count):
            order = s.least_urgent_first[rank]
            picker = s.order_picker[order]
            if s.tier[order] != tier or picker == NOBODY or s.pooled[order]:
                continue
            if excess(s, picker, s.load[picker], s.work[picker]):
                put_order(s, order, NOBODY)


@compiled
def make_feasible(s: State) -> None:
    _even_out(s)
    _trim(s)


@compiled
def _keep(s: State) -> None:
    s.improvements += 1
    s.ticks += s.order_count + s.rack_count
    for aim in range(AIM_COUNT):
        s.best_aims[aim] = s.aims[aim]
    for order in range(s.order_count):
        s.best_order_picker[order] = s.order_picker[order]
    for rack in range(s.rack_count):
        s.best_rack_picker[rack] = s.rack_picker[rack]
    for line in range(s.order_start[s.order_count]):
        s.best_line_cell[line] = s.line_cell[line]


@compiled
def record_if_best(s: State) -> bool:
    if s.ticks < s.next_record_tick or not _beats_best(s, NONE_LOST):
        return False
    started, is_best = s.ticks, False
    s.journal_size = 0
    _even_out(s)
    s.journal_size = 0
    if _beats_best(s, int(total_excess(s))):
        _trim(s)
        is_best = _beats_best(s, NONE_LOST)
        if is_best:
            _keep(s)
        undo(s, START)
    if not is_best:
        _price_the_stuck(s)
        s.next_record_tick = s.ticks + 8 * (s.ticks - started)  # failed tries get a ninth of the time at most
    return is_best
