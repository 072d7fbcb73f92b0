"""Lower bounds on the racks, or the distance, that it takes to pick as many orders as a score has."""

import math

import numpy as np

from pickwindow.solver.model.allocation import Score
from pickwindow.solver.kernel.arrays import Floats
from pickwindow.solver.bounds.counting import counted_cost
from pickwindow.solver.bounds.demand import Demand
from pickwindow.solver.bounds.descent import HIGH, LOW, VALUE, Program, descend, free_variables
from pickwindow.solver.bounds.relaxation import Rows, relax, rounding_cuts
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.problem import Problem

_WORK_PER_SECOND = 700_000_000  # weights read, in one unit of effort
_WORK_PER_CALL = 20_000
_SET_UP = 200  # work for each cell or line before the first bound comes
_MOST_RACKS_IN_DOUBT = 200  # with more, branching gains next to nothing
_GROWTH = 4  # at least, of the work from one cost ruled out to the next
_BRANCH_STEPS = 20
_BRANCH_RUNS = 4


def quick_bound(problem: Problem, score: Score) -> float:
    """Like `cost_bound`, by counting alone."""
    if not score.cost:
        return 0
    return _rounded(problem, score, counted_cost(Demand.of(problem, score)))


def cost_bound(problem: Problem, score: Score, budget: Budget) -> float:
    """No allocation costs less that has at least the score's must, pinned, first and reserved, each."""
    if not score.cost:
        return 0
    demand = Demand.of(problem, score)
    bound = _rounded(problem, score, counted_cost(demand))
    if bound >= score.cost or budget.is_spent or not (demand.certain.any() or demand.quotas):
        return bound
    if budget.size * _WORK_PER_SECOND < _SET_UP * (len(demand.stock.sku) + len(problem.lines.sku)):
        return bound
    prover = _Prover(demand, score, budget, bound)
    prover.solve_relaxation()
    prover.branch()
    return prover.bound


def compile_bounds() -> None:
    row = np.zeros(1, np.int64)
    descend(
        Program.of(np.ones(1), Rows(row, row, np.ones(1), np.ones(1))), free_variables(1), np.zeros(1), 1.0, 1
    )


def _rounded(problem: Problem, score: Score, bound: float) -> float:
    """Up to a whole rack, or to the precision of a score's distance."""
    if problem.by_distance:
        return score.cost if bound >= score.cost * (1 - 1e-8) - 5e-7 else max(0.0, round(bound - 1e-6, 6))
    return min(score.cost, max(0, math.ceil(bound - 1e-6)))


class _Prover:
    """Raises a bound by the pooled relaxation: first as a linear program, then with whole racks."""

    def __init__(self, demand: Demand, score: Score, budget: Budget, bound: float) -> None:
        self.demand, self.score, self.budget, self.bound = demand, score, budget, bound
        cost, self.rows = relax(demand)
        self.program = Program.of(cost, self.rows)
        self.variables, self.prices = free_variables(len(cost)), np.zeros(len(self.rows.need))
        self.balance = float(demand.rack_cost.mean()) or 1.0
        self.work = _SET_UP // 2 * len(self.rows.weight)
        self.best = -math.inf

    @property
    def is_done(self) -> bool:
        return self.bound >= self.score.cost or self.work_left <= 0 or self.budget.is_spent

    @property
    def work_left(self) -> float:
        return self.budget.size * _WORK_PER_SECOND - (0 if self.budget.effort is None else self.work)

    def solve_relaxation(self) -> None:
        for tolerance in (0.02, 0.003, 0.001):
            self._converge(tolerance)
            if self.is_done or not self.demand.certain.any():
                break
            cuts = rounding_cuts(self.demand, self.variables[VALUE])
            if not len(cuts.need):
                break
            self.rows = Rows.joined([self.rows, cuts])
            self.program = Program.of(self.program.cost, self.rows)
            self.prices = np.append(self.prices, np.zeros(len(cuts.need)))
            self.work += 100 * len(self.rows.weight)
        self._converge(0.0005)

    def _descend(self, variables: Floats, prices: Floats, steps: int) -> float:
        program = self.program
        self.work += _WORK_PER_CALL + steps * (len(program.weight) + 4 * (len(prices) + len(program.cost)))
        return descend(program, variables, prices, self.balance, steps)

    def _converge(self, tolerance: float) -> None:
        """Restarts the descent, with longer runs and a better balance, until it stands still."""
        steps, calm = 30, 0
        most_steps = max(30, min(300, 30_000_000 // len(self.program.weight)))
        for _ in range(100):
            if self.is_done or calm == 2:
                return
            values, prices = self.variables[VALUE].copy(), self.prices.copy()
            bound = self._descend(self.variables, self.prices, steps)
            self._accept(bound)
            upper = self.program.cost @ self.variables[VALUE]
            calm = (
                calm + 1
                if abs(upper - bound) <= tolerance * bound and bound - self.best <= tolerance * bound
                else 0
            )
            self.best = max(self.best, bound)
            primal = self.program.column_size @ (self.variables[VALUE] - values) ** 2
            dual = self.program.row_size @ (self.prices - prices) ** 2
            if primal > 1e-12 and dual > 1e-12:
                self.balance = math.sqrt(self.balance * math.sqrt(dual / primal))
            steps = min(most_steps, steps + steps // 3)

    def _accept(self, bound: float) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, _rounded(self.demand.problem, self.score, bound))

    def branch(self) -> None:
        """Rules out one cost after another, while there is hope of finishing the next."""
        problem, last_work = self.demand.problem, 0
        value = self.variables[VALUE, : problem.rack_count]
        if ((value > 0.01) & (value < 0.99)).sum() > _MOST_RACKS_IN_DOUBT:
            return
        while not self.is_done and _GROWTH * last_work < self.work_left:
            ceiling, work = self.bound + 1e-3, self.work
            if problem.by_distance:
                ceiling = min(self.bound + 0.02 * self.score.cost, self.score.cost * (1 - 1e-9))
            if not self._rule_out(ceiling):
                return
            self._accept(ceiling)
            last_work = self.work - work

    def _rule_out(self, ceiling: float) -> bool:
        """Whether depth-first search shows that no whole racks meet the rows at this cost or less."""
        racks = slice(self.demand.problem.rack_count)
        stack = [(self.variables.copy(), self.prices.copy())]
        while stack:
            if self.is_done:
                return False
            variables, prices = stack.pop()
            slack = self._slack(variables, prices, ceiling)
            if slack < 0:
                continue
            value, low, high, reduced = variables[:, racks]
            free = low < high
            high[free & (reduced > slack)] = 0
            low[free & (reduced < -slack)] = 1
            doubt = np.where(
                low < high, value * (1.0 - value) * (0.2 + value) * self.program.column_size[racks], -1
            )
            rack = doubt.argmax()
            if doubt[rack] < 0 and not free.any():
                return False
            if doubt[rack] < 0:
                stack.append((variables, prices))
                continue
            without = variables.copy()
            without[HIGH, rack], variables[LOW, rack] = 0, 1
            stack += [(without, prices.copy()), (variables, prices)]
        return True

    def _slack(self, variables: Floats, prices: Floats, ceiling: float) -> float:
        """How far a branch's bound is below the ceiling. Goes on while that is closing fast."""
        slack = math.inf
        for _ in range(_BRANCH_RUNS):
            before, slack = slack, ceiling - self._descend(variables, prices, _BRANCH_STEPS)
            if slack < 0 or slack > 2 * (before - slack):
                break
        return slack
