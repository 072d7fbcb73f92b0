"""The steps that solve a window. `solve` and the worker's tasks call the same ones."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pickwindow.domain.checker import check_plan
from pickwindow.domain.errors import PickwindowError
from pickwindow.domain.plan import Plan, Stage
from pickwindow.domain.window import Options, Order, Picker, Rack, Window
from pickwindow.solver.allocation import Allocation, score_of
from pickwindow.solver.budget import Budget, Control
from pickwindow.solver.completion import complete, top_up
from pickwindow.solver.draft import Draft
from pickwindow.solver.planning import build_plan
from pickwindow.solver.problem import Problem
from pickwindow.solver.reduction import reduce


def _budget(window: Window, spent: float, control: Control) -> Budget:
    options = window.options
    return Budget(time.monotonic() + options.time_limit_seconds - spent, options.effort, control.stop)


def reduce_racks(window: Window, control: Control) -> Draft:
    started, budget = time.monotonic(), _budget(window, 0, control)
    problem = Problem.of(window)
    if window.options.rack_reduction:
        racks, allocation = reduce(problem, budget)
    else:
        racks, allocation = np.arange(problem.rack_count), Allocation.empty(problem)
    allocation = complete(problem, allocation, budget)
    return Draft(allocation, racks, (Stage("rack_reduction", time.monotonic() - started),))


def first_stage(window: Window, draft: Draft, control: Control) -> Draft:
    started, budget = time.monotonic(), _budget(window, draft.seconds, control)
    problem, allocation, bound, proved = Problem.of(window), draft.allocation, None, False
    if window.options.engine != "greedy":
        from pickwindow.solver.mip.stages import solve_first_stage

        reduced = draft.reduced_racks if window.options.rack_reduction else None
        outcome = solve_first_stage(problem, allocation, budget.share(0.7), reduced)
        allocation, bound, proved = outcome.allocation, outcome.bound, outcome.proved
    stage = Stage("first_stage", time.monotonic() - started, score_of(problem, allocation).cost, bound)
    return replace(draft, allocation=allocation, stages=(*draft.stages, stage), proved=proved)


def second_stage(window: Window, draft: Draft, control: Control) -> Draft:
    started, budget = time.monotonic(), _budget(window, draft.seconds, control)
    problem, bound, proved = Problem.of(window), None, False
    allocation = top_up(problem, draft.allocation)
    if window.options.engine != "greedy":
        from pickwindow.solver.mip.stages import solve_second_stage

        outcome = solve_second_stage(problem, allocation, budget.share(0.8))
        allocation, bound, proved = top_up(problem, outcome.allocation), outcome.bound, outcome.proved
    stage = Stage("second_stage", time.monotonic() - started, score_of(problem, allocation).others, bound)
    return replace(draft, allocation=allocation, stages=(*draft.stages, stage), proved=draft.proved and proved)


def make_plan(window: Window, draft: Draft, control: Control) -> Plan:
    problem = Problem.of(window)
    draft = replace(draft, allocation=top_up(problem, draft.allocation))
    plan = build_plan(problem, draft, _budget(window, draft.seconds, control))
    if faults := check_plan(window, plan):
        raise PickwindowError("The plan failed its own check: " + "; ".join(faults[:3]))
    return plan


def solve(window: Window, control: Control | None = None) -> Plan:
    control = control or Control()
    draft = first_stage(window, reduce_racks(window, control), control)
    return make_plan(window, second_stage(window, draft, control), control)


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    orders, racks = (Order("o", {"a": 2}),), (Rack("r", {"a": 2}),)
    solve(Window("warm-up", orders, racks, (Picker("p", 1),), options=Options("single_rack", "greedy")))
