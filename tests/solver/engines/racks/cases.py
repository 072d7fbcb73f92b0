"""Starts and states for the rack search's tests."""

import math
from dataclasses import replace

import numpy as np

from pickwindow.solver.engines.racks import more_orders, schedule
from pickwindow.solver.engines.racks.anneal import anneal
from pickwindow.solver.engines.racks.layout import new_state
from pickwindow.solver.engines.racks.moves import MOVES
from pickwindow.solver.engines.racks.part import Part
from pickwindow.solver.engines.racks.tuning import LARGE
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.goal import Goal
from pickwindow.solver.model.stock_flow import divide_stock

MOVE_NAMES = [move.__name__ for move in MOVES]


def effort(size):
    return Budget(math.inf, effort=size)


def allocation_of(problem, order_pickers, visits, homes=None):
    """`visits` has (rack, picker) pairs. -1 is an order that waits, or has no home rack."""
    racks, pickers = np.array(visits, np.int64).reshape(-1, 2).T
    allocation = divide_stock(problem, np.array(order_pickers), racks, pickers, homes and np.array(homes))
    assert allocation.order_picker.tolist() == list(order_pickers)
    return allocation


def wasteful_start(problem):
    return more_orders(problem, Allocation.empty(problem), effort(0.01))


def unsteered_state(problem, moves, temperature, rack_price, start=None):
    """Its prices stand still, so its energy is a function of the allocation."""
    empty = Allocation.empty(problem)
    part = Part.of(problem, empty, Goal.most_orders(problem, empty))
    s = new_state(part.moved(*start) if start else part, 0)
    s.next_record_tick = 2**60 if start else 0  # recording would even out the loads
    rates = {name: float(name in moves) for name in MOVE_NAMES}
    schedule.use(s, replace(LARGE, boost_step=0, **rates))
    s.temperature, s.rack_price, s.cost_cap, s.steps_to_reweigh = temperature, rack_price, math.inf, 10**9
    s.violation_price = 0.5
    anneal(s.handle, 0)  # brings the penalties up to date
    return part, s
