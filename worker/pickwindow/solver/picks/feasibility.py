"""Whether an allocation keeps its promises."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.allocation import Allocation, workloads_of
from pickwindow.solver.arrays import NONE, Ints
from pickwindow.solver.picks.supply import divide_stock
from pickwindow.solver.problem import Problem
from pickwindow.solver.tiers import OTHER


def is_feasible(problem: Problem, allocation: Allocation) -> bool:
    """Whether it keeps all that `Allocation` promises. Exact."""
    rules = (_is_well_formed, _visits_are_allowed, _pickers_keep_limits, _homes_visit, _reserves_are_held)
    return all(rule(problem, allocation) for rule in rules) and divide_stock(problem, allocation) is not None


def _is_well_formed(problem: Problem, allocation: Allocation) -> bool:
    def within(values: Ints, low: int, end: int) -> bool:
        return bool(((values >= low) & (values < end)).all())

    by_order = (allocation.order_picker, allocation.home_rack, allocation.reserved)
    return (
        all(len(values) == problem.order_count for values in by_order)
        and len(allocation.visit_rack) == len(allocation.visit_picker)
        and within(allocation.order_picker, NONE, problem.picker_count)
        and within(allocation.home_rack, NONE, problem.rack_count)
        and within(allocation.visit_rack, 0, problem.rack_count)
        and within(allocation.visit_picker, 0, problem.picker_count)
    )


def _visits_are_allowed(problem: Problem, allocation: Allocation) -> bool:
    racks, pickers = allocation.visit_rack, allocation.visit_picker
    return bool(
        problem.may_visit(racks, pickers).all()
        and len(np.unique(racks * problem.picker_count + pickers)) == len(racks)
        and np.bincount(racks).max(initial=0) <= problem.options.max_pickers_per_rack
    )


def _pickers_keep_limits(problem: Problem, allocation: Allocation) -> bool:
    pickers, pins = allocation.order_picker[allocation.picked], problem.order_pin[allocation.picked]
    return bool(
        ((pins == NONE) | (pins == pickers)).all()
        and (np.bincount(pickers, minlength=problem.picker_count) <= problem.capacity).all()
        and (workloads_of(problem, allocation) <= problem.max_workload + WORKLOAD_TOLERANCE).all()
    )


def _homes_visit(problem: Problem, allocation: Allocation) -> bool:
    housed = allocation.home_rack != NONE
    homes = allocation.home_rack[housed] * problem.picker_count + allocation.order_picker[housed]
    visits = allocation.visit_rack * problem.picker_count + allocation.visit_picker
    return bool((problem.whole & allocation.picked)[housed].all() and np.isin(homes, visits).all())


def _reserves_are_held(problem: Problem, allocation: Allocation) -> bool:
    if not allocation.reserved.any():
        return True
    held = allocation.reserved | (allocation.picked & problem.in_first_stage)
    chosen = np.bincount(allocation.visit_rack, minlength=problem.rack_count) > 0
    return bool(
        problem.reserves
        and (problem.tier[allocation.reserved] == OTHER).all()
        and held.sum() <= problem.capacity.sum()
        and (problem.lines.total(held) <= problem.stock.total(chosen)).all()
    )
