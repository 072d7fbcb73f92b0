"""Adds the orders that ride along: no new visits, and no order is lost except to a more urgent one."""

from dataclasses import replace

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from pickwindow.solver.allocation import Allocation
from pickwindow.solver.arrays import NONE, Flags, Ints, starts_of, sum_by
from pickwindow.solver.budget import Budget
from pickwindow.solver.greedy.builder import Builder
from pickwindow.solver.greedy.reserving import first_stage_picks, with_reserve
from pickwindow.solver.problem import Problem
from pickwindow.solver.tiers import FIRST, MUST, OTHER, OUT_OF_STOCK, PINNED

_SWAP_WORK = 30_000_000


def top_up(problem: Problem, allocation: Allocation) -> Allocation:
    """Afterwards no waiting order fits at any picker, unless racks are shared."""
    on_racks = np.zeros(problem.rack_count, bool)
    on_racks[allocation.visit_rack] = True
    wanted = problem.lines.within(problem.stock.total(on_racks))
    has_room = allocation.picked.sum() < problem.capacity.sum()
    if not (wanted & ~allocation.picked).any() or not (has_room or problem.urgency.any()):
        return allocation
    builder = Builder(problem, Budget.of(np.inf))
    builder.hold(allocation)
    builder.seat(allocation, allocation.picked)
    if (builder.picked != allocation.picked).any():
        return allocation
    by_urgency = np.lexsort((np.diff(problem.lines.start), -problem.urgency, problem.tier))
    by_urgency = by_urgency[wanted[by_urgency]]

    def waiting(orders: Flags) -> Ints:
        return by_urgency[(orders & ~builder.picked)[by_urgency]]

    with builder.settings(split_below=FIRST):
        for tier in (MUST, PINNED, FIRST, OTHER):
            _add_singles(builder, allocation, waiting(problem.tier == tier))
            builder.sweep(allocation, waiting(problem.tier == tier))
        if problem.urgency.any():
            builder.swap_for_urgent(waiting(problem.urgency > 0), _SWAP_WORK)
            builder.sweep(allocation, waiting(wanted))
    allocation = _with_orders_of(builder, allocation)
    if allocation.reserved.any():
        allocation = _with_true_reserve(problem, allocation, on_racks)
    with builder.settings(split_below=OUT_OF_STOCK):
        builder.sweep(allocation, waiting(problem.whole))
    return _with_orders_of(builder, allocation)


def _with_orders_of(builder: Builder, allocation: Allocation) -> Allocation:
    return replace(allocation, order_picker=builder.order_picker, home_rack=builder.home_rack)


def _with_true_reserve(problem: Problem, allocation: Allocation, on_racks: Flags) -> Allocation:
    """More first-stage orders may have taken what was reserved."""
    claims = allocation.reserved | first_stage_picks(problem, allocation)
    stocked = (problem.lines.total(claims) <= problem.stock.total(on_racks)).all()
    if stocked and claims.sum() <= problem.capacity.sum():
        return allocation
    return with_reserve(problem, allocation, Budget(np.inf, effort=0.5), more_racks=False)


def _add_singles(builder: Builder, visits: Allocation, queue: Ints) -> None:
    """Gets the most single-unit orders in by a maximum flow, which may move those already picked."""
    problem, lines = builder.problem, builder.problem.lines
    sku = lines.sku[lines.start[:-1]]
    single = (np.diff(lines.start) == 1) & (lines.units[lines.start[:-1]] == 1) & (problem.order_pin == NONE)
    queue, room = queue[single[queue]], builder.room
    if not len(queue) or not room.any():
        return
    picker_count, order_picker = problem.picker_count, builder.order_picker
    # Where workload counts, orders may only arrive, and as many as would fit were each the heaviest.
    heaviest = max(problem.workload[single].max(), 1e-9)
    fitting = np.floor((problem.max_workload - builder.state.pickers["load"]) / heaviest)
    limited = (fitting < problem.capacity) | (problem.min_workload > 0)
    room = np.clip(fitting, 0, room).astype(np.int64)
    movable = np.flatnonzero(single & builder.picked & ~limited[order_picker])
    host = np.full(problem.rack_count, NONE)
    by_room = np.argsort(room[visits.visit_picker], kind="stable")
    host[visits.visit_rack[by_room]] = visits.visit_picker[by_room]
    cells = np.flatnonzero(host[problem.stock.row] != NONE)
    # A slot is one SKU at one picker.
    slots, slot = np.unique(
        np.concatenate((
            sku[movable] * picker_count + order_picker[movable],
            problem.stock.sku[cells] * picker_count + host[problem.stock.row[cells]],
        )),
        return_inverse=True,
    )  # fmt: skip
    seated = np.bincount(slot[: len(movable)], minlength=len(slots))
    spare = sum_by(slot[len(movable) :], builder.state.cells["left"][cells], len(slots))
    slot_sku, slot_picker = np.divmod(slots, picker_count)
    demand = np.bincount(sku[queue], minlength=lines.sku_count)
    change = _augment(slot_sku, slot_picker, np.minimum(spare, len(single)), seated, demand, room)
    leaving = movable[_rank_within(slot[: len(movable)]) < -change[slot[: len(movable)]]]
    arrivals = np.repeat(np.arange(len(slots)), np.maximum(change, 0))  # in SKU order
    candidates = np.concatenate((leaving, queue))
    places = np.bincount(slot_sku[arrivals], minlength=lines.sku_count)
    arriving = candidates[_rank_within(sku[candidates]) < places[sku[candidates]]]
    targets = np.full(problem.order_count, NONE)
    targets[arriving[np.argsort(sku[arriving], kind="stable")]] = slot_picker[arrivals]
    builder.unpick(np.isin(np.arange(problem.order_count), leaving))
    builder.seat(
        replace(visits, order_picker=targets, home_rack=np.full_like(targets, NONE)), targets != NONE
    )


def _augment(sku: Ints, picker: Ints, spare: Ints, seated: Ints, demand: Ints, room: Ints) -> Ints:
    """How many more single-unit orders each slot should serve; below 0 for fewer."""
    flow, source, sink = SimpleMaxFlow(), 0, 1
    sku_node, picker_node = 2 + np.arange(len(demand)), 2 + len(demand) + np.arange(len(room))
    forward = flow.add_arcs_with_capacity(sku_node[sku], picker_node[picker], spare)
    backward = flow.add_arcs_with_capacity(picker_node[picker], sku_node[sku], seated)
    flow.add_arcs_with_capacity(np.full(len(demand), source), sku_node, demand)
    flow.add_arcs_with_capacity(picker_node, np.full(len(room), sink), room)
    flow.solve(source, sink)
    return np.asarray(flow.flows(forward) - flow.flows(backward))


def _rank_within(keys: Ints) -> Ints:
    """How many earlier entries have the same key."""
    by_key, rank = np.argsort(keys, kind="stable"), np.zeros(len(keys), np.int64)
    rank[by_key] = np.arange(len(keys)) - starts_of(np.bincount(keys))[keys[by_key]]
    return rank
