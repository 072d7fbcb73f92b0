"""The hybrid engine's search: which of its two annealers gets how much of the time."""

from collections.abc import Callable

import numpy as np

from pickwindow.solver.engines import racks
from pickwindow.solver.engines.greedy import add_counted, complete, top_up
from pickwindow.solver.engines.sequence.schedule import HOT, anneal
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.aims import score_of
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.goal import Goal
from pickwindow.solver.model.problem import Problem

Report = Callable[[int, float], None]

MORE_ORDERS_SHARE = 0.25
# The sequence search has all but converged after this many seconds for the square of a window's lines.
CONVERGED_SECONDS = 2e-5
MOST_ROUNDS = 24


def improve(problem: Problem, start: Allocation, bound: float, budget: Budget, report: Report) -> Allocation:
    """Never worse than `start`. Ends early at a cost of `bound`, if that is above 0."""
    search = _Search(problem, start, bound or -1.0, report)
    goal = Goal.most_orders(problem, start)
    placed = np.bincount(goal.group[start.picked & (goal.group != NONE)], minlength=len(goal.quota))
    share = 1.0
    if (placed < goal.quota).any():
        search.more_orders(budget.share(MORE_ORDERS_SHARE))
        share -= MORE_ORDERS_SHARE
    search.less_cost(budget if budget.effort is None else budget.share(share))
    return search.best


def compile_engines(problem: Problem) -> None:
    racks.compile_search(problem)


class _Search:
    def __init__(self, problem: Problem, start: Allocation, bound: float, report: Report) -> None:
        self.problem, self.bound, self.report = problem, bound, report
        self.best, self.score = start, score_of(problem, start)

    def offer(self, allocation: Allocation) -> None:
        if (score := score_of(self.problem, allocation)) >= self.score:
            self.best, self.score = allocation, score

    def more_orders(self, budget: Budget) -> None:
        problem = self.problem
        self.offer(complete(problem, racks.more_orders(problem, self.best, budget.share(0.5))))
        self.sequence(budget if budget.effort is None else budget.share(0.5), Goal.most_orders, 4 * HOT)

    def less_cost(self, budget: Budget) -> None:
        problem = self.problem
        is_plain = not problem.limits.has_bins.any() and problem.sharing == 1
        share = 1.0 if is_plain and len(problem.lines.sku) > 40 else 0.0
        if share:
            self.offer(
                complete(problem, racks.less_cost(problem, self.best, self.bound, budget, self.report))
            )
        else:
            self.sequence(budget, Goal.as_many, HOT)

    def sequence(self, budget: Budget, goal_of: Callable[[Problem, Allocation], Goal], hot: float) -> None:
        problem = self.problem
        useful = 0.01 + CONVERGED_SECONDS * len(problem.lines.sku) ** 2
        rounds = int(np.clip(budget.size / useful, 1, MOST_ROUNDS))
        for number in range(rounds):
            if budget.is_spent or self.score.cost <= self.bound:
                return
            share = budget.share(1 / (rounds - number * (budget.effort is None)), at_most=2 * useful)
            goal = goal_of(problem, self.best)
            found = anneal(
                problem, self.best, goal, share, hot=hot, stream=number, bound=self.bound, report=self.report
            )
            self.offer(top_up(problem, add_counted(problem, found)))
