"""Where SCIP earns its time beside the search, under the hybrid engine."""

from pickwindow.solver.bounds import Bounds
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem


def is_provable(problem: Problem) -> bool:
    """Whether SCIP is likely to prove every aim in seconds. Only then is it worth asking in the second stage."""


def assist_share(problem: Problem, start: Allocation, budget: Budget) -> float:
    """The share of the first stage's budget to give to `assist`, after a short search. 0 for none."""


def assist(problem: Problem, start: Allocation, bounds: Bounds, budget: Budget) -> Allocation:
    """Like `solve_first_stage`, on whichever model suits the window. May only tighten the bounds."""
