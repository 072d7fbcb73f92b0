"""Bounds on the cost and on the value, by solving the pooled relaxation."""

import math

import numpy as np

from pickwindow.solver.bounds import counting
from pickwindow.solver.bounds.demand import Demand, has_whole_costs
from pickwindow.solver.bounds.descent import HIGH, LOW, VALUE, Program, descend, free_variables
from pickwindow.solver.bounds.relaxation import Relaxation, Rows, rounding_cuts
from pickwindow.solver.kernel.arrays import Floats, Table
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.aims import Score
from pickwindow.solver.model.problem import Problem

_WORK_PER_SECOND = 700_000_000  # weights read, in one unit of effort
_WORK_PER_CALL = 20_000
_SET_UP = 200  # work for each cell or line before the first bound comes
_MOST_RACKS_IN_DOUBT = 200  # with more, branching gains next to nothing
_GROWTH = 4  # at least, of the work from one cost ruled out to the next
_BRANCH_STEPS = 20
_BRANCH_RUNS = 4


def least_cost(problem: Problem, score: Score, known: float, budget: Budget) -> float:
    demand = Demand.of(problem, score)
    if not _is_worth_starting(demand, budget):
        return known
    prover = _Prover(Relaxation(demand), budget)
    prover.aim_at(np.zeros(problem.order_count), score.cost, known)
    prover.solve_relaxation()
    prover.branch()
    return prover.bound


def most_value(problem: Problem, score: Score, known_cost: float, budget: Budget) -> float:
    """From the least cost less the orders' reward. Under pile_on that follows Dinkelbach's iteration."""
    demand = Demand.of(problem, score, with_extras=True)
    if not _is_worth_starting(demand, budget):
        return math.inf
    prover = _Prover(Relaxation(demand, with_limits=True), budget)
    if not problem.piles_on:
        prover.aim_at(np.where(problem.extras, problem.extra_price, 0.0), -score.value)
        prover.solve_relaxation()
        return -prover.bound
    cost, ratio, most = max(known_cost, demand.least_divisor), score.value, math.inf
    while ratio > 0 and ratio < 0.999 * most and prover.work_left > 0:
        prover.aim_at(problem.workload / ratio, 0)
        prover.solve_relaxation()
        most = min(most, ratio * (1 + max(0.0, -prover.bound) / cost))
        spent = float(demand.rack_cost @ prover.variables[VALUE, : problem.rack_count])
        ratio *= 1 + max(0.002, -prover.bound / max(spent, cost))
    return most


def compile_bounds() -> None:
    one, table = np.zeros(1, np.int64), Table(np.arange(2), np.zeros(1, np.int64), np.ones(1, np.int64), 1)
    descend(
        Program.of(np.ones(1), Rows(one, one, np.ones(1), np.ones(1))), free_variables(1), np.zeros(1), 1.0, 1
    )
    counting.delta(table, table)


def _is_worth_starting(demand: Demand, budget: Budget) -> bool:
    set_up = _SET_UP * (len(demand.stock.sku) + len(demand.problem.lines.sku))
    return bool(demand.orders.any()) and not budget.is_spent and budget.size * _WORK_PER_SECOND >= set_up


class _Prover:
    """Raises a bound on the cost less a reward: first as a linear program, then with whole racks."""

    def __init__(self, relaxation: Relaxation, budget: Budget) -> None:
        self.relaxation, self.demand, self.rows, self.budget = (
            relaxation,
            relaxation.demand,
            relaxation.rows,
            budget,
        )
        self.program = Program.of(np.zeros(relaxation.column_count), self.rows)
        self.variables, self.prices = free_variables(relaxation.column_count), np.zeros(len(self.rows.need))
        self.balance = float(self.demand.rack_cost.mean()) or 1.0
        self.work = _SET_UP // 2 * len(self.rows.weight)

    def aim_at(self, reward: Floats, target: float, bound: float = -math.inf) -> None:
        """A bound at the target is enough."""
        self.program = self.program._replace(cost=self.relaxation.costs(reward))
        self.has_reward, self.certain_reward = reward.any(), float(reward[self.demand.certain].sum())
        self.target, self.bound, self.best = target, bound, -math.inf

    @property
    def is_done(self) -> bool:
        return self.bound >= self.target or self.work_left <= 0

    @property
    def work_left(self) -> float:
        if self.budget.effort is None or self.budget.is_spent:
            return self.budget.seconds_left * _WORK_PER_SECOND
        return self.budget.effort * _WORK_PER_SECOND - self.work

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
        most_steps = max(30, min(300, 30_000_000 // (len(self.program.weight) + 1)))
        for _ in range(100):
            if self.is_done or calm == 2:
                return
            values, prices = self.variables[VALUE].copy(), self.prices.copy()
            bound = self._descend(self.variables, self.prices, steps)
            self._accept(bound - self.certain_reward)
            upper = self.program.cost @ self.variables[VALUE]
            near = tolerance * (np.abs(self.program.cost) @ self.variables[VALUE])
            calm = calm + 1 if abs(upper - bound) <= near and bound - self.best <= near else 0
            self.best = max(self.best, bound)
            primal = self.program.column_size @ (self.variables[VALUE] - values) ** 2
            dual = self.program.row_size @ (self.prices - prices) ** 2
            if primal > 1e-12 and dual > 1e-12:
                self.balance = math.sqrt(self.balance * math.sqrt(dual / primal))
            steps = min(most_steps, steps + steps // 3)

    def _accept(self, bound: float) -> None:
        if math.isfinite(bound):
            # The method only comes ever nearer to the optimum.
            bound = self.target if math.isclose(bound, self.target, rel_tol=1e-8) else bound
            self.bound = max(self.bound, bound if self.has_reward else self.demand.rounded(bound))

    def branch(self) -> None:
        """Rules out one cost after another, while there is hope of finishing the next."""
        problem, last_work = self.demand.problem, 0
        value = self.variables[VALUE, : problem.rack_count]
        if ((value > 0.01) & (value < 0.99)).sum() > _MOST_RACKS_IN_DOUBT:
            return
        while not self.is_done and _GROWTH * last_work < self.work_left:
            ceiling, work = self.bound + 1e-3, self.work
            if problem.by_distance:
                just_below = self.target - 0.999 if has_whole_costs(problem) else self.target * (1 - 1e-9)
                ceiling = min(ceiling + 0.02 * self.target, just_below)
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
