"""What Python can ask of the compiled code. There is one entry point, since each is compiled whole."""

from enum import IntEnum
from typing import Any

from pickwindow.solver.engines.sequence.adopting import add_standing_visit, adopt, drop_standing_visits
from pickwindow.solver.engines.sequence.journal import appraise, begin, conclude, file_order, lift
from pickwindow.solver.engines.sequence.ledger import has_room, may_visit, relief_of
from pickwindow.solver.engines.sequence.moves import make_move
from pickwindow.solver.engines.sequence.placing import recreate, sweep, sweep_new_visits
from pickwindow.solver.engines.sequence.record import record, record_if_best
from pickwindow.solver.engines.sequence.state import State, open_state
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.chance import below, tolerance, uniform
from pickwindow.solver.kernel.jit import compiled, entry_point

MOST_EJECTIONS = 8


class Task(IntEnum):
    ADOPT = 0  # the listed allocation
    REGROUP = 1  # after the orders' groups or pulls have changed
    ADD = 2  # `task_orders` that wait, if bold with the racks that they need; those that are split are joined
    ADD_TO_SHORT = 3  # the same, at pickers with a shortfall
    DEAL = 4  # `task_racks`
    ANNEAL = 5  # for so many ticks
    RECORD = 6


@entry_point
def run(handle: Any, task: int, ticks: int) -> int:
    """Gives the number of orders that were added, or of moves that were kept."""
    s = open_state(handle)
    if task == Task.ANNEAL.value:
        return _anneal(s, s.ticks + ticks)
    if task == Task.ADOPT.value:
        adopt(s)
    elif task == Task.REGROUP.value:
        for order in range(s.order_count):
            file_order(s, order)
            appraise(s, order)
    elif task == Task.DEAL.value:
        _deal(s)
    elif task == Task.RECORD.value:
        record(s)
    else:
        added = 0
        for index in range(s.task_order_count):
            added += _add(s, s.task_orders[index], task == Task.ADD_TO_SHORT.value)
        return added
    return 0


@compiled
def _anneal(s: State, until: int) -> int:
    kept = 0
    while s.ticks < until:
        begin(s)
        allowed = tolerance(s)
        s.limit = allowed + s.shortfall_price * s.shortfall
        s.noise, s.appeal_share = 0.04 + 0.45 * uniform(s) ** 4, 0.45 * uniform(s)
        s.is_bold, s.ejections = uniform(s) < 0.5, 0 if s.overload_price else below(s, MOST_EJECTIONS)
        s.leeway, s.roams = int(uniform(s) < s.leeway_odds), s.overload_price > 0
        drawn, number = uniform(s), 0
        while s.moves[number].odds < drawn:
            number += 1
        s.moves[number].tried += 1
        is_valid = make_move(s, number)
        if conclude(
            s, is_valid and s.energy + s.shortfall_price * (s.shortfall - s.old_shortfall) <= allowed
        ):
            kept += 1
            s.moves[number].kept += 1
            if s.ticks >= s.next_record:
                record_if_best(s)
        appraise(s, below(s, s.order_count))
    record_if_best(s)
    return kept


@compiled
def _add(s: State, order: int, only_if_short: bool) -> bool:
    row = s.orders[order]
    if row.picker != NONE:
        return row.is_split and _join(s, order)
    for line in range(row.first_line, row.end_line):
        if s.skus[s.lines[line].sku].left < s.lines[line].units:
            return False
    begin(s)
    s.ejections = MOST_EJECTIONS * s.ejects_by_rank
    if only_if_short:
        s.only_picker = _shortest_picker(s, order)
        if s.only_picker == NONE:
            return False
    lift(s, order)
    is_placed = recreate(s) and row.picker != NONE and (s.is_bold or s.cost <= s.old_cost + 1e-9)
    s.ejections = 0
    return conclude(s, is_placed and (not s.sweep_depth or sweep_new_visits(s)))


@compiled
def _shortest_picker(s: State, order: int) -> int:
    row, best, most = s.orders[order], NONE, 0.0
    for picker in range(s.picker_count):
        if s.may_take[row.kind * s.picker_count + picker] and has_room(s, picker, row.workload):
            relief = relief_of(s, order, picker) * (1 + 0.01 * uniform(s))
            if relief > most:
                best, most = picker, relief
    return best


@compiled
def _join(s: State, order: int) -> bool:
    """Picks a split order from one rack at its picker. Its own visits stay on offer meanwhile."""
    row = s.orders[order]
    begin(s)
    for line in range(row.first_line, row.end_line):
        take = s.lines[line].first_take
        while take != NONE:
            if not s.visits[s.takes[take].visit].stays:
                s.visits[s.takes[take].visit].stays = True
                s.new_visits[s.new_count] = s.takes[take].visit
                s.new_count += 1
            take = s.takes[take].next
    own_visits, s.only_picker, s.ejections = s.new_count, row.picker, 0
    lift(s, order)
    is_joined = recreate(s) and row.picker != NONE and not row.is_split
    for index in range(own_visits):
        s.visits[s.new_visits[index]].stays = False
    return conclude(s, is_joined)


@compiled
def _deal(s: State) -> None:
    """Each rack goes to the next picker that can have it, with the waiting orders that it completes."""
    turn = s.picker_count - 1
    for index in range(s.task_rack_count):
        rack = s.task_racks[index]
        for _ in range(s.picker_count if s.waiting_count and s.racks[rack].visit == NONE else 0):
            turn = (turn + 1) % s.picker_count
            picker = s.task_pickers[turn]
            if has_room(s, picker, 0.0) and may_visit(s, rack, picker):
                begin(s)
                conclude(s, sweep(s, add_standing_visit(s, rack, picker)))
                break
    drop_standing_visits(s)
