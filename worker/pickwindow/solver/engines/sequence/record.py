"""Keeps the best plan that the search has passed through."""

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.engines.sequence.state import NEVER, State
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.jit import compiled
from pickwindow.solver.model.aims import LEAST_COST


@compiled
def record_if_best(s: State) -> None:
    """Writing a large plan down takes longer than a move, so it is done only so often."""
    s.next_record = s.ticks + max(0, s.level_count + s.picker_count - 30)
    if s.overload < 1e-6 and not s.overlap and _is_best(s):
        record(s)
        s.improvements += 1
        s.next_record = s.ticks + max(0, 40 * s.takes_listed - 4000)


@compiled
def _work_out_aims(s: State) -> None:
    now, work, all_busy = s.now[0], 0.0, True
    now.minimums = 0
    for picker in range(s.picker_count):
        row = s.pickers[picker]
        work += row.workload
        now.minimums += row.min_workload > 0 and row.workload >= row.min_workload - WORKLOAD_TOLERANCE
        all_busy &= row.load >= row.wanted_orders or row.workload >= row.wanted_workload - WORKLOAD_TOLERANCE
    now.saving = -s.cost
    if s.piles_on:
        now.busy, now.value = NEVER if all_busy else work, work / max(s.cost, LEAST_COST)
    elif s.extra_price:
        now.value = s.extra_price * now.extras - s.cost


@compiled
def _is_best(s: State) -> bool:
    for level in range(s.level_count):
        if s.counts[level] != s.best_counts[level]:
            return bool(s.counts[level] > s.best_counts[level])
    _work_out_aims(s)
    now, best = s.now[0], s.best[0]
    for gain in (
        now.busy - best.busy,
        float(now.minimums - best.minimums),
        float(now.kept - best.kept),
        now.value - best.value,
        now.saving - best.saving,
        float(now.extras - best.extras),
        now.urgency - best.urgency,
    ):
        if abs(gain) > 1e-7:
            return gain > 0
    return False


@compiled
def record(s: State) -> None:
    _work_out_aims(s)
    now, best = s.now[0], s.best[0]
    best.busy, best.minimums, best.kept, best.value = now.busy, now.minimums, now.kept, now.value
    best.saving, best.extras, best.urgency = now.saving, now.extras, now.urgency
    for level in range(s.level_count):
        s.best_counts[level] = s.counts[level]
    for order in range(s.order_count):
        s.order_picker[order] = s.orders[order].picker
    visits = takes = 0
    for picker in range(s.picker_count):
        visit, last_rack = s.visits[s.pickers[picker].head].after, NONE
        while visit != s.pickers[picker].tail:
            row = s.visits[visit]
            if row.uses and row.rack != last_rack:  # a rack that follows itself has not left
                s.visit_rack[visits], s.visit_picker[visits], last_rack = row.rack, picker, row.rack
                visits += 1
            take = row.first_take
            while take != NONE:
                s.take_line[takes], s.take_units[takes] = s.takes[take].line, s.takes[take].units
                s.take_visit[takes] = visits - 1
                takes += 1
                take = s.takes[take].after
            visit = row.after
    s.visits_listed, s.takes_listed = visits, takes
    s.ticks += 4 * takes + s.order_count
