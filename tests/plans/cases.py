"""Small windows and allocations for the tests of plans."""

import random
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Options, Order, Picker, Position, Rack, Window
from pickwindow.solver.allocation import Allocation
from pickwindow.solver.arrays import NONE
from pickwindow.solver.budget import Budget
from pickwindow.solver.draft import Draft
from pickwindow.solver.picks import is_feasible
from pickwindow.solver.planning import build_plan
from pickwindow.solver.problem import Problem

NOON = datetime(2030, 1, 7, 12, tzinfo=UTC)


def window_of(orders, racks, pickers, **options) -> Window:
    """Plain dicts of units become orders o0, o1, ... and racks r0, r1, ...; numbers become pickers."""
    return Window(
        "w",
        tuple(Order(f"o{n}", item) if isinstance(item, dict) else item for n, item in enumerate(orders)),
        tuple(Rack(f"r{n}", item) if isinstance(item, dict) else item for n, item in enumerate(racks)),
        tuple(Picker(f"p{n}", item) if isinstance(item, int) else item for n, item in enumerate(pickers)),
        options=Options(**options),
    )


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


def random_units(rng: random.Random, skus: str, most_skus: int, most_units: int) -> dict[str, int]:
    return {sku: rng.randint(1, most_units) for sku in rng.sample(skus, rng.randint(1, most_skus))}


def mixed_window(rng: random.Random) -> Window:
    """Every optional field, each now and then."""

    def maybe(*values, chance=0.25):
        return rng.choice(values) if rng.random() < chance else None

    def order(number: int) -> Order:
        return Order(
            f"o{number}",
            random_units(rng, "ABCDEF", 3, 2),
            must_pick=rng.random() < 0.1,
            due_at=maybe(NOON, NOON + timedelta(hours=1)),
            workload=maybe(0.1, 0.2, 2.5),
            pinned_to=maybe("p0", "p1", "gone", chance=0.1),
        )

    def rack(number: int) -> Rack:
        pin, place = maybe("p0", "gone", chance=0.1), Position(number, 1)
        return Rack(f"r{number}", random_units(rng, "ABCDEF", 4, 4), pin, maybe("x", "y"), place)

    def picker(number: int) -> Picker:
        limits = maybe(0.3, 4, 9), maybe(3), maybe(1, 1, 2, chance=0.6)
        return Picker(f"p{number}", rng.randint(0, 8), maybe("x", "y"), Position(number, 0), *limits)

    window = window_of(
        map(order, range(rng.randint(0, 16))),
        map(rack, range(rng.randint(0, 9))),
        map(picker, range(rng.randint(0, 3))),
        strategy=rng.choice(["all", "single_rack"]),
        max_pickers_per_rack=rng.randint(1, 3),
    )
    return replace(window, ends_at=NOON)


def random_allocation(rng: random.Random, problem: Problem) -> Allocation:
    """Feasible, but neither full nor good."""
    window, visits = problem.window, []
    for number, rack in enumerate(window.racks):
        allowed = [n for n, picker in enumerate(window.pickers) if rack.may_visit(picker) and picker.capacity]
        count = min(len(allowed), rng.randint(rng.random() < 0.8, window.options.max_pickers_per_rack))
        visits += [(number, picker) for picker in rng.sample(allowed, count)]
    allocation = allocation_of([NONE] * problem.order_count, visits)
    for order in range(problem.order_count if visits else 0):
        rack, allocation.order_picker[order] = rng.choice(visits)
        allocation.home_rack[order] = rack if rng.random() < 0.3 else NONE
        if not is_feasible(problem, allocation):
            allocation.order_picker[order] = allocation.home_rack[order] = NONE
    return allocation
