"""First come, first served: the oldest orders are picked, whatever racks they need."""

import math
from dataclasses import replace

import numpy as np

from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Window
from pickwindow.solver.allocation import Allocation
from pickwindow.solver.arrays import NONE, Flags, Ints, sum_by
from pickwindow.solver.budget import Budget
from pickwindow.solver.draft import Draft
from pickwindow.solver.planning import build_plan
from pickwindow.solver.problem import Problem
from pickwindow.solver.steps import solve


def picker_by_picker(window: Window) -> Plan:
    """Each picker takes the oldest orders, then calls the rack that gives most of their units, and so on."""
    problem = Problem.of(window)
    order_picker, rack_picker = np.full(problem.order_count, NONE), np.full(problem.rack_count, NONE)
    for picker, capacity in enumerate(problem.capacity.tolist()):
        is_free = rack_picker == NONE
        orders = _oldest(problem, order_picker == NONE, problem.stock.total(is_free), capacity)
        order_picker[orders] = picker
        rack_picker[_cover(problem, problem.lines.total(orders), is_free)] = picker
    racks = np.flatnonzero(rack_picker != NONE)
    allocation = replace(
        Allocation.empty(problem),
        order_picker=order_picker,
        visit_rack=racks,
        visit_picker=rack_picker[racks],
    )
    # A tenth of the effort goes to the rack sequence, as under the strategies.
    budget = Budget(math.inf, window.options.effort).share(0.1)
    return build_plan(problem, Draft(allocation, racks), budget)


def all_pickers_together(window: Window) -> Plan:
    """The oldest orders again, but the `greedy` engine shares them out so that they have racks in common."""
    problem = Problem.of(window)
    everything = np.ones(problem.order_count, bool)
    oldest = _oldest(problem, everything, problem.stock.total(), int(problem.capacity.sum()))
    orders = tuple(window.orders[number] for number in np.flatnonzero(oldest).tolist())
    return solve(replace(window, orders=orders, options=replace(window.options, engine="greedy")))


def _oldest(problem: Problem, waiting: Flags, supply: Ints, count: int) -> Flags:
    """The window lists its orders oldest first. One that the stock cannot fill is passed over."""
    chosen, left = np.zeros(problem.order_count, bool), supply.tolist()
    for order in np.flatnonzero(waiting).tolist():
        if not count:
            break
        lines = problem.lines.of(order)
        if all(left[sku] >= units for sku, units in lines.items()):
            chosen[order], count = True, count - 1
            for sku, units in lines.items():
                left[sku] -= units
    return chosen


def _cover(problem: Problem, demand: Ints, is_free: Flags) -> Ints:
    stock, racks = problem.stock, []
    cells = np.flatnonzero(is_free[stock.row] & (demand[stock.sku] > 0))
    while demand.any():
        gives = np.minimum(stock.units[cells], demand[stock.sku[cells]])
        racks.append(int(sum_by(stock.row[cells], gives, problem.rack_count).argmax()))
        is_chosen = stock.row[cells] == racks[-1]
        demand[stock.sku[cells[is_chosen]]] -= gives[is_chosen]
        cells = cells[~is_chosen]
    return np.array(racks, np.int64)
