"""Solves the pooled relaxation by a first-order method, whose every step gives a bound.

It is the primal-dual hybrid gradient method with diagonal steps, reflection and Halpern's anchoring. The
bound is the Lagrangian at the current prices, so it holds however far they are from the best.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwindow.solver.bounds.demand import Demand
from pickwindow.solver.bounds.relaxation import pooled_model
from pickwindow.solver.kernel.arrays import Floats, Ints, starts_of
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.kernel.jit import entry_point
from pickwindow.solver.kernel.linear import Model

_WORK_PER_EFFORT = 700_000_000  # weights read
_SET_UP = 200  # work for each cell or line before the first bound comes
_MOST_RUNS = 200
_TOLERANCE = 0.0005


class _Program(NamedTuple):
    start: NDArray[np.uint64]  # by column; unsigned indices spare the compiled loops a test for negatives
    row: NDArray[np.uint32]
    weight: Floats
    cost: Floats
    need: Floats
    column_size: Floats  # sums of absolute weights
    row_size: Floats
    column_work: Floats  # two spare rows
    row_work: Floats  # three

    @classmethod
    def of(cls, model: Model, cost: Floats) -> "_Program":
        lengths, column, weight, need, _ = map(np.concatenate, zip(*model.families, strict=True))
        row, by_column = np.repeat(np.arange(len(need)), lengths), np.argsort(column, kind="stable")
        start = starts_of(np.bincount(column, minlength=len(cost))).astype(np.uint64)
        sizes = _sizes(column, weight, len(cost)), _sizes(row, weight, len(need))
        work = np.zeros((2, len(cost))), np.zeros((3, len(need)))
        return cls(start, row[by_column].astype(np.uint32), weight[by_column], cost, need, *sizes, *work)


def _sizes(owner: Ints, weight: Floats, count: int) -> Floats:
    return np.asarray(np.bincount(owner, np.abs(weight), count) + 1e-9, float)


def pooled_bound(demand: Demand, enough: float, budget: Budget) -> float:
    """Restarts the descent, with longer runs and a better balance, until it stands still."""
    work = _SET_UP * (len(demand.stock.sku) + len(demand.problem.lines.sku))
    if not len(demand.stock.sku) or budget.is_spent or budget.size * _WORK_PER_EFFORT < work:
        return 0
    program = _Program.of(*pooled_model(demand))
    values, prices = np.zeros(len(program.cost)), np.zeros(len(program.need))
    balance, best, steps, calm = float(demand.rack_cost.mean()) or 1.0, 0.0, 30, 0
    for _ in range(_MOST_RUNS):
        old_values, old_prices = values.copy(), prices.copy()
        bound, upper = _descend(program, values, prices, balance, steps), float(program.cost @ values)
        calm = calm + 1 if max(abs(upper - bound), bound - best) <= _TOLERANCE * upper else 0
        best = max(best, bound)
        work += steps * (len(program.weight) + 4 * (len(prices) + len(values)))
        is_spent = budget.is_spent or work >= (budget.effort or math.inf) * _WORK_PER_EFFORT
        if is_spent or calm == 2 or demand.rounded(best) >= enough:
            break
        primal = program.column_size @ (values - old_values) ** 2
        dual = program.row_size @ (prices - old_prices) ** 2
        if primal > 1e-12 and dual > 1e-12:
            balance = math.sqrt(balance * math.sqrt(dual / primal))
        steps = max(30, min(steps + steps // 3, 300, 30_000_000 // len(program.weight)))
    return enough if math.isclose(best, enough, rel_tol=1e-8) else demand.rounded(best)


@entry_point
def _descend(program: _Program, values: Floats, prices: Floats, balance: float, steps: int) -> float:
    """Improves values and prices in place, and returns a lower bound. `balance` favours the prices."""
    start, row, weight = program.start, program.row, program.weight
    moving, primal_step = program.column_work[0], program.column_work[1]
    moving_price, activity, next_price = program.row_work[0], program.row_work[1], program.row_work[2]
    for column in range(len(moving)):
        moving[column], primal_step[column] = values[column], 1 / (balance * program.column_size[column])
    for at in range(len(prices)):
        moving_price[at], activity[at] = prices[at], 0.0
    for step in range(steps):
        pull = (step + 1) / (step + 2)
        for column in range(len(moving)):
            reduced = program.cost[column]
            for entry in range(start[column], start[column + 1]):
                reduced -= weight[entry] * moving_price[row[entry]]
            value = min(1.0, max(0.0, moving[column] - primal_step[column] * reduced))
            reflected = 2 * value - moving[column]
            moving[column] = pull * reflected + (1 - pull) * values[column]
            if step == steps - 1:
                values[column] = value
            if reflected != 0:
                for entry in range(start[column], start[column + 1]):
                    activity[row[entry]] += weight[entry] * reflected
        for at in range(len(prices)):
            shortfall = program.need[at] - activity[at]
            price = max(0.0, moving_price[at] + balance / program.row_size[at] * shortfall)
            moving_price[at] = pull * (2 * price - moving_price[at]) + (1 - pull) * prices[at]
            next_price[at], activity[at] = price, 0.0
    bound = 0.0
    for at in range(len(prices)):
        prices[at] = next_price[at]
        bound += prices[at] * (program.need[at] - 1e-10 * program.row_size[at])  # a margin for rounding
    for column in range(len(moving)):
        reduced = program.cost[column]
        for entry in range(start[column], start[column + 1]):
            reduced -= weight[entry] * prices[row[entry]]
        bound += min(reduced, 0.0)
    return bound
