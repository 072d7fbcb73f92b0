"""The steps that solve a window. `solve` and the worker's tasks call the same ones."""

from collections.abc import Callable
from dataclasses import replace

from pickwindow.domain.checker import check_plan
from pickwindow.domain.errors import PickwindowError
from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Options, Order, Picker, Rack, Window
from pickwindow.solver.bounds import compile_bounds
from pickwindow.solver.budget import Control
from pickwindow.solver.completion import top_up
from pickwindow.solver.draft import Draft
from pickwindow.solver.greedy.builder import compile_moves
from pickwindow.solver.jit import announcing_compiles
from pickwindow.solver.picks.building import build_plan
from pickwindow.solver.problem import Problem
from pickwindow.solver.search.goals import compile_search
from pickwindow.solver.sequence import warm_up_sequence
from pickwindow.solver.stages.first import run_first_stage
from pickwindow.solver.stages.reduction import run_reduction
from pickwindow.solver.stages.second import run_second_stage
from pickwindow.solver.stages.step import Step, forget_problem


def reduce_racks(window: Window, control: Control) -> Draft:
    return run_reduction(Step(window, control))


def first_stage(window: Window, draft: Draft, control: Control) -> Draft:
    return run_first_stage(Step(window, control, draft.seconds), draft)


def second_stage(window: Window, draft: Draft, control: Control) -> Draft:
    return run_second_stage(Step(window, control, draft.seconds), draft)


def make_plan(window: Window, draft: Draft, control: Control) -> Plan:
    """From the draft of any step. Raises rather than return a plan that fails the checker."""
    if any(order.needs or order.bin for order in window.orders):
        orders = tuple(replace(order, needs=frozenset(), bin=None) for order in window.orders)
        warning = "This solver ignores the needs and the bin of orders."
        window = replace(window, orders=orders, warnings=(*window.warnings, warning))
    step = Step(window, control, draft.seconds)
    draft = replace(draft, allocation=top_up(step.problem, draft.allocation))
    plan = build_plan(step.problem, draft, step.sequence_budget())
    forget_problem()
    if faults := check_plan(window, plan):
        raise PickwindowError("The plan failed its own check: " + "; ".join(faults[:3]))
    return replace(plan, stats=replace(plan.stats, solve_seconds=draft.seconds + step.seconds))


def solve(window: Window, control: Control | None = None) -> Plan:
    control = control or Control()
    draft = first_stage(window, reduce_racks(window, control), control)
    return make_plan(window, second_stage(window, draft, control), control)


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    """Loads all compiled code, before any window's clock starts. `on_compile` warns of a long wait."""
    orders, racks = (Order("o", {"a": 2}),), (Rack("r", {"a": 2}),)
    window = Window("warm-up", orders, racks, (Picker("p", 1),), options=Options("single_rack", "greedy"))
    with announcing_compiles(on_compile or (lambda: None)):
        problem = Problem.of(window)
        compile_moves(problem)
        compile_bounds()
        compile_search(problem)
        warm_up_sequence()
        solve(window)
