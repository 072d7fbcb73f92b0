"""Where SCIP earns its time beside the search, under the hybrid engine."""

from pickwindow.solver.bounds import Bounds
from pickwindow.solver.engines.scip.stages import solve_first_stage
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem

PROVABLE_VARIABLES = 300


def is_provable(problem: Problem) -> bool:
    """Whether SCIP is likely to prove every aim in seconds. Only then is it of use in the second stage."""
    per_picker = problem.order_count + problem.rack_count + int(problem.single_rack.sum())
    per_picker += len(problem.stock.sku) * (problem.sharing > 1)
    return per_picker * problem.picker_count <= PROVABLE_VARIABLES


def assist_share(problem: Problem, start: Allocation, budget: Budget) -> float:
    """The share of the first stage's budget to give to `assist`, after a short search. 0 for none."""
    return 0.3 * is_provable(problem)


def assist(problem: Problem, start: Allocation, bounds: Bounds, budget: Budget) -> Allocation:
    """Like `solve_first_stage`, on whichever model suits the window. May only tighten the bounds."""
    return solve_first_stage(problem, start, bounds, budget)
