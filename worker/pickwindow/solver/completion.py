"""Makes any allocation, even the empty one, into a full answer: `complete` adds racks, `top_up` none."""

import numpy as np

from pickwindow.solver.allocation import Allocation, score_of
from pickwindow.solver.budget import Budget
from pickwindow.solver.greedy.builder import Builder
from pickwindow.solver.greedy.passes import pick_tier, raise_floors, shed_visits
from pickwindow.solver.greedy.ranking import rack_appeal
from pickwindow.solver.greedy.reserving import first_stage_picks, with_reserve
from pickwindow.solver.greedy.topping_up import top_up
from pickwindow.solver.problem import Problem
from pickwindow.solver.reach import pickable_orders
from pickwindow.solver.tiers import FIRST, MUST, PINNED

__all__ = ["complete", "top_up"]


def complete(problem: Problem, allocation: Allocation, budget: Budget) -> Allocation:
    """Picks as many first-stage orders as it can, tier by tier. Never worse than `allocation`."""
    pickable = pickable_orders(problem)
    if not pickable.any():
        return allocation
    builder = Builder(problem, budget, rack_appeal(problem, pickable & problem.in_first_stage))
    builder.hold(allocation)
    builder.seat(allocation, first_stage_picks(problem, allocation))
    builder.let_go(allocation)
    for tier in (MUST, PINNED, FIRST):
        pick_tier(builder, pickable & (problem.tier == tier), problem.tier > tier)
    shed_visits(builder)
    if problem.min_workload.any():
        raise_floors(builder, pickable & problem.in_first_stage)
    result = builder.allocation()
    if problem.reserves:
        result = with_reserve(problem, result, budget)
    if score_of(problem, result).floors < np.count_nonzero(problem.min_workload):
        result = top_up(problem, result)  # other orders count towards a floor too
    return max(result, allocation, key=lambda candidate: score_of(problem, candidate))
