"""Small windows and allocations for the tests of plans."""

import time

import numpy as np

from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Window
from pickwindow.solver.allocation import Allocation
from pickwindow.solver.arrays import NONE
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.stages.draft import Draft
from pickwindow.solver.picks.building import build_plan
from pickwindow.solver.problem import Problem
from tests.domain.cases import NOON, random_units, window_of

__all__ = ["NOON", "allocation_of", "at_one_picker", "plan_of", "random_units", "window_of"]


def allocation_of(order_picker, visits, homes=None, reserved=()) -> Allocation:
    orders = range(len(order_picker))
    return Allocation(
        np.array(order_picker, np.int64),
        np.array([(homes or {}).get(order, NONE) for order in orders], np.int64),
        np.array([order in reserved for order in orders], bool),
        np.array([rack for rack, _ in visits], np.int64),
        np.array([picker for _, picker in visits], np.int64),
    )


def plan_of(window: Window, allocation: Allocation, effort: float = 1, **draft) -> Plan:
    budget = Budget(time.monotonic() + (600 if effort else -1), effort)
    return build_plan(Problem.of(window), Draft(allocation, allocation.racks, **draft), budget)


def at_one_picker(window: Window) -> Allocation:
    return allocation_of([0] * len(window.orders), [(rack, 0) for rack in range(len(window.racks))])
