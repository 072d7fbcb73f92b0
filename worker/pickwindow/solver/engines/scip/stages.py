"""The first and the second stage on SCIP: whole where the model is small enough, else in parts.

The model pays no heed to bins, so results go through `greedy.complete`, and may then be worse than the start.
What SCIP proves for all racks goes into `bounds`, and holds with bins too.
"""

from pickwindow.solver.bounds import Bounds
from pickwindow.solver.kernel.arrays import Ints
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem


def solve_first_stage(
    problem: Problem, start: Allocation, bounds: Bounds, budget: Budget, reduced_racks: Ints | None = None
) -> Allocation:
    """The aims up to the cost, or all of them in the combined form. Extras that do not pay may be dropped."""


def solve_second_stage(problem: Problem, start: Allocation, bounds: Bounds, budget: Budget) -> Allocation:
    """Most extras, then urgency, losing nothing in the earlier aims."""
