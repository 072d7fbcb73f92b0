"""Lays a problem out as the tables of an empty state."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.engines.sequence import state as rows
from pickwindow.solver.engines.sequence.moves import MOVES
from pickwindow.solver.engines.sequence.state import SIGNATURE_WORDS, State
from pickwindow.solver.kernel.arrays import NONE, Floats, Ints, starts_of
from pickwindow.solver.kernel.struct import Rows
from pickwindow.solver.model.limits import UNLIMITED
from pickwindow.solver.model.problem import Problem

TAKES_AT_A_VISIT = 4  # a guess, for how many visits an order can reach
VISITS_IN_REACH = 42  # a line has all its mass if so many racks are unlikely to hold its SKU
LEAST_MASS = 0.17
REPEAT_PRICE = 0.3  # keeps the trips few where the cost does not count them


def miss_chances(problem: Problem) -> Floats:
    """By SKU: how likely it is on none of the racks that a picker gets anyway."""
    lines, limits = problem.lines, problem.limits
    picked_lines = len(lines.sku) * min(1.0, limits.capacity.sum() / max(len(lines), 1))
    visits = picked_lines / TAKES_AT_A_VISIT / max(int((limits.capacity > 0).sum()), 1)
    holders = np.bincount(problem.stock.sku, minlength=lines.sku_count)
    return np.asarray(np.exp(-holders * visits / max(problem.rack_count, 1)))


def empty_state(problem: Problem, stream: int, more_visits: int) -> tuple[State, Ints]:
    """Also gives the problem's line for each of the state's."""
    s = State()
    s.seed(problem.options.seed, stream)
    holders = np.bincount(problem.stock.sku, minlength=problem.lines.sku_count)
    line_of_row = np.argsort(
        problem.lines.row * (problem.rack_count + 1) + holders[problem.lines.sku], kind="stable"
    )
    _lay_out_orders(s, problem, line_of_row, holders)
    _lay_out_stock(s, problem)
    _lay_out_rules(s, problem)
    _lay_out_room(s, problem, more_visits)
    _lay_out_pickers(s, problem)
    return s, line_of_row


def _lay_out_orders(s: State, problem: Problem, line_of_row: Ints, holders: Ints) -> None:
    lines, count = problem.lines, problem.order_count
    sku, units = lines.sku[line_of_row], lines.units[line_of_row]
    miss = miss_chances(problem)[sku]
    # A rack that is at another picker may be out of reach, so a line with few holders has more say.
    boundness = (problem.sharing < problem.picker_count) / np.maximum(holders[sku], 1) ** 2
    weight = 0.6 + 0.4 * miss + boundness
    visits_in_reach = VISITS_IN_REACH * np.where(np.diff(lines.start)[lines.row] == 1, 3, 1)
    s.lines = Rows(
        rows.LineRow,
        len(sku),
        order=lines.row,
        sku=sku,
        units=units,
        lack=units,
        first_take=NONE,
        weight=weight,
        mass=LEAST_MASS + (1 - LEAST_MASS) * np.exp(-holders[sku] / problem.rack_count * visits_in_reach),
    )
    s.orders = Rows(
        rows.OrderRow,
        count,
        first_line=lines.start[:-1],
        end_line=lines.start[1:],
        kind=problem.takes.kind,
        workload=problem.workload,
        rank=problem.precedence.rank,
        group=np.where(problem.pickable, 0, NONE),
        burden=np.bincount(lines.row, miss, count),
        urgency=problem.precedence.urgency,
        is_extra=problem.extras,
        wants_one_rack=problem.single_rack,
        open_at=problem.open_at,
        previous_picker=problem.previous_picker,
        picker=NONE,
        first=NONE,
        last=NONE,
        place=np.arange(count),
    )
    s.by_state, s.sku_lines, s.order_count = np.arange(count), np.argsort(sku, kind="stable"), count
    s.groups = Rows(rows.GroupRow, 1)
    s.mean_workload = max(float(problem.workload.mean()), WORKLOAD_TOLERANCE)


def _lay_out_stock(s: State, problem: Problem) -> None:
    stock, (start, holders) = problem.stock, problem.stock.by_sku
    place = np.empty_like(holders)
    place[holders] = np.arange(len(holders))
    s.cells = Rows(rows.CellRow, len(holders), sku=stock.sku, rack=stock.row, left=stock.units, place=place)
    s.holders, s.rack_count = holders.copy(), problem.rack_count
    signatures = np.zeros(SIGNATURE_WORDS * problem.rack_count, np.int64)
    word = (stock.sku >> 5) % SIGNATURE_WORDS
    np.bitwise_or.at(signatures, word * problem.rack_count + stock.row, 1 << (stock.sku & 31))
    s.signatures = signatures
    line_start = starts_of(np.bincount(problem.lines.sku, minlength=stock.sku_count))
    s.skus = Rows(
        rows.SkuRow,
        stock.sku_count,
        first_holder=start[:-1],
        end_offered=start[:-1],
        end_holder=start[1:],
        left=stock.total(),
        first_line=line_start[:-1],
        end_line=line_start[1:],
    )
    ends = {"first_cell": stock.start[:-1], "end_cell": stock.start[1:]}
    s.racks = Rows(rows.RackRow, problem.rack_count, kind=problem.visits.kind, visit=NONE, **ends)
    s.cost_unit, s.by_distance = 1.0, problem.by_distance
    if problem.by_distance:
        keys, s.distance = problem.given_distances
        rack, s.distance_picker = np.divmod(keys, problem.picker_count)
        given, racks = np.searchsorted(rack, np.arange(problem.rack_count + 1)), s.racks.columns
        racks["first_distance"], racks["end_distance"] = given[:-1], given[1:]
        racks["x"], racks["y"] = problem.positions[0]
        some = np.arange(0, problem.rack_count, 1 + problem.rack_count // 500)[:, None]
        costs = problem.trip_cost(some, np.arange(problem.picker_count))
        costs = costs[costs > 0]
        s.cost_unit = float(np.quantile(costs, 0.25)) if len(costs) else 1.0  # plans use the nearer racks


def _lay_out_rules(s: State, problem: Problem) -> None:
    precedence, working = problem.precedence, problem.limits.capacity > 0
    s.may_take, s.may_visit = problem.takes.table, problem.visits.table
    allowed = problem.visits.table[:, working]
    s.racks_are_alike = bool((allowed == allowed[:, :1]).all())
    s.sharing, s.count_trips = problem.sharing, problem.options.count_trips
    s.repeat_price = 0.0 if problem.options.count_trips else REPEAT_PRICE
    levels = precedence.levels[:, (precedence.levels != NONE).any(axis=0)]
    s.levels, s.class_count = levels, levels.shape[1]
    s.level_count, s.unsplit_level = precedence.level_count, precedence.unsplit_level
    s.counts, s.best_counts = np.zeros((2, s.level_count), np.int64)
    s.now, s.best, s.moves = Rows(rows.AimsRow, 1), Rows(rows.AimsRow, 1), Rows(rows.MoveRow, len(MOVES))
    s.piles_on, s.extra_price, s.swept_rank = problem.piles_on, problem.extra_price, NONE


def _lay_out_room(s: State, problem: Problem, more_visits: int) -> None:
    """A take fills its line or empties its cell, and a move holds old and new ones at once.

    Rows that are never written take no memory.
    """
    lines, cells = len(problem.lines.sku), len(problem.stock.sku)
    s.take_room = 3 * int(min(problem.lines.units.sum(dtype=float), 2 * lines + cells)) + 100
    s.visit_room = s.take_room + more_visits + 2 * problem.picker_count
    s.takes, s.visits = Rows(rows.TakeRow, s.take_room), Rows(rows.VisitRow, s.visit_room)
    s.spare_take = s.spare_visit = NONE
    for room, names in (
        (problem.order_count, ("queue", "touched", "order_picker")),
        (s.take_room, ("changed_takes", "take_line", "take_visit", "take_units")),
        (s.visit_room, ("new_visits", "reach", "reach_racks", "anchors", "visit_rack", "visit_picker")),
    ):
        for name in names:
            setattr(s, name, np.zeros(room, np.int64))


def _lay_out_pickers(s: State, problem: Problem) -> None:
    limits, count = problem.limits, problem.picker_count
    heads, tails = np.arange(count), count + np.arange(count)
    s.pickers = Rows(
        rows.PickerRow,
        count,
        head=heads,
        tail=tails,
        bins=limits.bins,
        has_bins=limits.has_bins,
        capacity=limits.capacity,
        max_workload=limits.max_workload + WORKLOAD_TOLERANCE,
        min_workload=limits.min_workload,
        wanted_orders=limits.busy_orders if problem.piles_on else UNLIMITED,
        wanted_workload=limits.busy_workload if problem.piles_on else limits.min_workload,
        order=NONE,
    )
    if problem.by_distance:
        s.pickers.columns["x"], s.pickers.columns["y"] = problem.positions[1]
    ends, nothing = s.visits.columns[: 2 * count], np.full(count, NONE)
    ends["rack"], ends["first_take"], ends["picker"] = NONE, NONE, np.tile(heads, 2)
    ends["before"], ends["after"] = np.concatenate((nothing, heads)), np.concatenate((tails, nothing))
    s.picker_count, s.visit_count = count, 2 * count
