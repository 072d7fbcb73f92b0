"""Windows for the tests of reduction, completion and bounds, and a judge of allocations."""

from dataclasses import replace
from functools import cache
from random import Random

import numpy as np

from pickwindow.domain.checker import check_plan
from pickwindow.domain.window import WORKLOAD_TOLERANCE, Options, Order, Picker, Rack, Window
from pickwindow.lab.generator import generate_window
from pickwindow.solver.allocation import Allocation, Score, workloads_of
from pickwindow.solver.arrays import NONE
from pickwindow.solver.budget import Budget
from pickwindow.solver.draft import Draft
from pickwindow.solver.picks.building import build_plan
from pickwindow.solver.problem import Problem
from pickwindow.solver.tiers import FIRST, OTHER
from tests.exhaustive import Judge, best_aims
from tests.mip.tiny import STRATEGIES, tiny_window


def ample() -> Budget:
    return Budget(np.inf, effort=1)


def problem_of(orders, racks, pickers, **options) -> Problem:
    """Plain dicts stand for lines and stock, and plain numbers for capacities."""

    def named(kind, items):
        return tuple(item if isinstance(item, kind) else kind(str(at), item) for at, item in enumerate(items))

    parts = named(Order, orders), named(Rack, racks), named(Picker, pickers)
    return Problem.of(Window("w", *parts, options=Options(**options)))


@cache
def solved_tiny(seed: int) -> tuple[Problem, Score]:
    window = tiny_window(seed, huge=seed % 5 == 0)
    return Problem.of(window), Score(*best_aims(window))


def ruled_window(seed: int, orders: int = 60, racks: int = 25, pickers: int = 5) -> Window:
    """A generated window with every rule at work."""
    random = Random(seed)
    window = generate_window(orders, 3 * orders, racks, pickers, seed, 1 + seed % 3 / 2, True, seed % 3)

    def maybe(share, *values):
        return random.choice(values) if random.random() < share else None

    ids, capacity = [picker.id for picker in window.pickers], window.pickers[0].capacity
    return replace(
        window,
        orders=tuple(
            replace(order, windows_waited=maybe(0.5, 1, 2, 3, 4) or 0, pinned_to=maybe(0.05, *ids))
            for order in window.orders
        ),
        racks=tuple(replace(rack, pinned_to=maybe(0.05, *ids)) for rack in window.racks),
        pickers=tuple(
            replace(picker, max_workload=maybe(0.3, 1.5 * capacity), min_workload=maybe(0.3, capacity))
            for picker in window.pickers
        ),
        options=Options(
            STRATEGIES[seed % 4],
            objective=random.choice(("racks", "distance")),
            max_pickers_per_rack=random.choice((1, 1, 3)),
        ),
    )


def assert_keeps_the_rules(problem: Problem, allocation: Allocation) -> None:
    picked, racks, pickers = allocation.picked, allocation.visit_rack, allocation.visit_picker
    assert len(set(zip(racks, pickers, strict=True))) == len(racks)
    assert problem.may_visit(racks, pickers).all()
    assert np.bincount(racks).max(initial=0) <= problem.options.max_pickers_per_rack
    assert (
        np.bincount(allocation.order_picker[picked], minlength=problem.picker_count) <= problem.capacity
    ).all()
    assert (workloads_of(problem, allocation) <= problem.max_workload + WORKLOAD_TOLERANCE).all()
    assert ((problem.order_pin == NONE) | (problem.order_pin == allocation.order_picker))[picked].all()
    assert (allocation.home_rack[~(picked & problem.whole)] == NONE).all()
    if allocation.reserved.any():
        split = problem.whole & (problem.tier == FIRST) & (allocation.home_rack == NONE)
        claims = allocation.reserved | (picked & problem.in_first_stage & ~split)
        chosen = np.isin(np.arange(problem.rack_count), racks)
        assert problem.reserves
        assert (problem.tier[allocation.reserved] == OTHER).all()
        assert claims.sum() <= problem.capacity.sum()
        assert (problem.lines.total(claims) <= problem.stock.total(chosen)).all()
    assert _racks_fill_the_orders(problem.window, allocation)


def _racks_fill_the_orders(window: Window, allocation: Allocation) -> bool:
    picked = np.flatnonzero(allocation.picked)
    placed = [(window.orders[order], window.pickers[allocation.order_picker[order]]) for order in picked]
    homes = tuple(None if rack == NONE else window.racks[rack] for rack in allocation.home_rack[picked])
    visits = [
        (
            window.racks[rack],
            tuple(window.pickers[p] for p in allocation.visit_picker[allocation.visit_rack == rack]),
        )
        for rack in allocation.racks
    ]
    goes_to = {rack.id: pickers for rack, pickers in visits}
    at_home = all(home is None or at in goes_to[home.id] for home, (_, at) in zip(homes, placed, strict=True))
    return at_home and Judge(window)._can_fill(placed, homes, visits)


def plan_faults(problem: Problem, allocation: Allocation) -> list[str]:
    plan = build_plan(problem, Draft(allocation, allocation.racks), ample())
    return check_plan(problem.window, plan)
