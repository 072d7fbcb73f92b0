"""The first and the second stage on SCIP: whole where the model is small enough, else in parts.

The model pays no heed to bins, so results go through `greedy.complete`, and may then be worse than the start.
What SCIP proves for all racks goes into `bounds`, and holds with bins too.
"""

import math

import numpy as np

from pickwindow.solver.bounds import FIRST_STAGE, SECOND_STAGE, Aim, Bounds
from pickwindow.solver.bounds.demand import Demand
from pickwindow.solver.bounds.relaxation import pooled_model
from pickwindow.solver.engines.scip.lexicographic import LexicographicSolve
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.engines.scip.scip import run_scip
from pickwindow.solver.kernel.arrays import Ints
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.aims import score_of
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem

PART_SECONDS = 0.3, 5.0  # at least, and at most
MAX_PART_PICKERS = 4
PROVABLE_VARIABLES = 300
ONE_PICKER_ENTRIES = 3000  # for each second of the time limit


def is_provable(problem: Problem) -> bool:
    """Whether SCIP is likely to prove every aim in time. With several pickers its bounds are too weak."""
    if problem.picker_count == 1 and not problem.limits.has_bins.any():
        size = problem.options.effort or problem.options.time_limit_seconds
        if Part.whole(problem, with_extras=True).entry_estimate <= ONE_PICKER_ENTRIES * size:
            return True
    per_picker = problem.order_count + problem.rack_count + int(problem.single_rack.sum())
    per_picker += len(problem.stock.sku) * (problem.sharing > 1)
    return per_picker * problem.picker_count <= PROVABLE_VARIABLES


def solve_first_stage(
    problem: Problem, start: Allocation, bounds: Bounds, budget: Budget, reduced_racks: Ints | None = None
) -> Allocation:
    """The aims up to the cost, or all of them in the combined form. Extras that do not pay may be dropped."""
    solve = LexicographicSolve(problem, start, bounds, FIRST_STAGE + SECOND_STAGE * problem.options.combined)
    if reduced_racks is not None:
        # SCIP gets much further on few racks. The others have their turn later, and sooner if orders wait.
        share = 1 if bounds.proves(solve.score, ["counts"]) else 0.5
        if solve.solve(solve.whole.on_racks(np.union1d(reduced_racks, start.racks)), budget.share(share)):
            budget = budget if budget.effort is None else budget.share(1 - 0.75 * share)
    return _on_all_racks(solve, budget)


def solve_second_stage(problem: Problem, start: Allocation, bounds: Bounds, budget: Budget) -> Allocation:
    """Most extras, then urgency, losing nothing in the earlier aims. On the start's racks first."""
    solve = LexicographicSolve(problem, start, bounds, SECOND_STAGE)
    if solve.solve(solve.whole.on_racks(start.racks), budget.share(0.7)) and budget.effort is not None:
        budget = budget.share(0.3)
    return _on_all_racks(solve, budget)


def solve_pooled(problem: Problem, start: Allocation, bounds: Bounds, budget: Budget) -> Allocation:
    """Only raises the cost's bound, to that of the pooled relaxation with whole racks."""
    demand = Demand.of(problem, score_of(problem, start))
    model, costs = pooled_model(demand)
    enough = bounds.least_cost(demand.score)
    result = run_scip(model, costs, budget, np.ones(0), enough, problem.options.seed)
    bounds.learn(demand.score, Aim("saving"), -demand.rounded(result.bound or 0))
    return start


def _on_all_racks(solve: LexicographicSolve, budget: Budget) -> Allocation:
    if not solve.solve(solve.whole, budget):
        _solve_in_parts(solve, budget)
    return solve.result


def _solve_in_parts(solve: LexicographicSolve, budget: Budget) -> None:
    """Goes round the pickers, one at a time and then, when that gains nothing, in larger groups."""
    random = np.random.default_rng(abs(solve.problem.options.seed))
    working = np.flatnonzero(solve.problem.limits.capacity > 0)
    group_size, effort_left = 1, math.inf if budget.effort is None else budget.effort
    while group_size <= min(len(working), MAX_PART_PICKERS):
        before, groups = solve.score, np.array_split(random.permutation(working), len(working) // group_size)
        size = float(np.clip(budget.size / len(groups), *PART_SECONDS))
        for pickers in groups:
            if budget.is_spent or effort_left <= 0:
                return
            solve.solve(solve.whole.around(solve.best, pickers), budget.share(1, at_most=size))
            effort_left -= size
        group_size += solve.score <= before
