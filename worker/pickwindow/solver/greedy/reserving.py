"""The racks that the first stage brings for the other orders' sake."""

from dataclasses import replace

import numpy as np

from pickwindow.solver.allocation import Allocation
from pickwindow.solver.arrays import NONE, Flags, Ints
from pickwindow.solver.budget import Budget
from pickwindow.solver.greedy.builder import Builder
from pickwindow.solver.greedy.passes import pick_tier, shed_visits
from pickwindow.solver.greedy.ranking import rack_appeal
from pickwindow.solver.problem import Problem
from pickwindow.solver.ragged import sums_before
from pickwindow.solver.reach import usable_racks
from pickwindow.solver.tiers import FIRST, OTHER, OUT_OF_STOCK


def first_stage_picks(problem: Problem, allocation: Allocation) -> Flags:
    """A split order that is neither must-pick nor pinned only rides along, like the other orders."""
    rides = problem.whole & (problem.tier == FIRST) & (allocation.home_rack == NONE)
    return np.asarray(allocation.picked & problem.in_first_stage & ~rides)


def with_reserve(
    problem: Problem, allocation: Allocation, budget: Budget, more_racks: bool = True
) -> Allocation:
    """Reserves stock and capacity for as many other orders as it can."""
    chosen = np.zeros(problem.rack_count, bool)
    chosen[allocation.visit_rack] = True
    pool = _pooled(problem, allocation, chosen, usable_racks(problem) if more_racks else chosen)
    wanted = pool.in_first_stage
    if not wanted.any() or not pool.capacity.any():
        return replace(allocation, reserved=np.zeros(problem.order_count, bool))
    builder = Builder(pool, budget, rack_appeal(pool, wanted))
    racks = allocation.racks
    builder.hold(replace(allocation, visit_rack=racks, visit_picker=np.zeros_like(racks)))
    pick_tier(builder, wanted, ~wanted)
    shed_visits(builder)
    racks, _, takes = builder.visits()
    added = ~chosen[racks]
    room = problem.capacity - np.bincount(
        allocation.order_picker[allocation.picked], minlength=len(problem.capacity)
    )
    np.subtract.at(room, allocation.visit_picker, _spread(problem, allocation, racks, takes))
    pickers = _hosts(problem, racks[added], takes[added], room)
    return replace(
        allocation,
        reserved=builder.picked,
        visit_rack=np.concatenate((allocation.visit_rack, racks[added])),
        visit_picker=np.concatenate((allocation.visit_picker, pickers)),
    )


def _pooled(problem: Problem, allocation: Allocation, chosen: Flags, offered: Flags) -> Problem:
    """The other orders at one picker that has all the capacity and stock that the first stage leaves."""
    stock, first = problem.stock, first_stage_picks(problem, allocation)
    _, by_sku = stock.by_sku
    sku, held = stock.sku[by_sku], (stock.units * chosen[stock.row])[by_sku]
    owed = problem.lines.total(first)[sku] - sums_before(sku, held)
    units = stock.units * offered[stock.row]
    units[by_sku] -= np.clip(owed, 0, held)
    left = replace(stock, units=units)
    wanted = (problem.tier == OTHER) & problem.lines.within(left.total())
    return replace(
        problem,
        window=replace(problem.window, pickers=problem.window.pickers[:1]),
        stock=left,
        tier=np.where(wanted, FIRST, OUT_OF_STOCK),
        rack_pin=np.full(problem.rack_count, NONE),
        picker_zone=np.array([NONE]),
        capacity=np.array([problem.capacity.sum() - first.sum()]),
        max_workload=np.array([np.inf]),
        min_workload=np.zeros(1),
    )


def _spread(problem: Problem, allocation: Allocation, racks: Ints, takes: Ints) -> Ints:
    """The reserved lines that each visit is expected to serve."""
    by_rack = np.zeros(problem.rack_count, np.int64)
    by_rack[racks] = takes
    return by_rack[allocation.visit_rack] // np.bincount(allocation.visit_rack)[allocation.visit_rack]


def _hosts(problem: Problem, racks: Ints, takes: Ints, room: Ints) -> Ints:
    """A picker for each rack: the one with most room left for its orders, or the nearest."""
    everybody, hosts = np.arange(problem.picker_count), np.zeros_like(racks)
    for at in np.argsort(-takes, kind="stable").tolist():
        rack = racks[at : at + 1]
        merit = -problem.distance(rack, everybody) if problem.by_distance else room
        hosts[at] = np.where(problem.may_visit(rack, everybody), merit, -np.inf).argmax()
        room[hosts[at]] -= takes[at]
    return hosts
