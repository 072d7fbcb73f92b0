"""A first-order method for linear programs over variables from 0 to 1, whose every step gives a bound.

It is the primal-dual hybrid gradient method with diagonal steps, reflection and Halpern's anchoring. The
bound is the Lagrangian at the current prices, so it holds however far they are from the best.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwindow.solver.bounds.relaxation import Rows
from pickwindow.solver.kernel.arrays import Floats, starts_of
from pickwindow.solver.kernel.jit import entry_point

VALUE, LOW, HIGH, REDUCED_COST = range(4)


class Program(NamedTuple):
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
    def of(cls, cost: Floats, rows: Rows) -> "Program":
        by_column, sizes = np.argsort(rows.column, kind="stable"), np.abs(rows.weight)
        return cls(
            starts_of(np.bincount(rows.column, minlength=len(cost))).astype(np.uint64),
            rows.row[by_column].astype(np.uint32),
            rows.weight[by_column],
            cost,
            rows.need,
            np.bincount(rows.column, sizes, len(cost)).astype(float) + 1e-9,
            np.bincount(rows.row, sizes, len(rows.need)).astype(float) + 1e-9,
            np.zeros((2, len(cost))),
            np.zeros((3, len(rows.need))),
        )


def free_variables(count: int) -> Floats:
    """A table with the rows VALUE, LOW, HIGH and REDUCED_COST."""
    variables = np.zeros((4, count))
    variables[HIGH] = 1
    return variables


@entry_point
def descend(program: Program, variables: Floats, prices: Floats, balance: float, steps: int) -> float:
    """Improves values and prices in place, and returns a lower bound. `balance` favours the prices."""
    start, row, weight = program.start, program.row, program.weight
    moving, primal_step = program.column_work[0], program.column_work[1]
    moving_price, activity, next_price = program.row_work[0], program.row_work[1], program.row_work[2]
    for column in range(len(moving)):
        moving[column] = variables[VALUE, column]
        primal_step[column] = 1 / (balance * program.column_size[column])
    for at in range(len(prices)):
        moving_price[at], activity[at] = prices[at], 0.0
    for step in range(steps):
        pull = (step + 1) / (step + 2)
        for column in range(len(moving)):
            value = reflected = variables[LOW, column]
            if value < variables[HIGH, column]:
                reduced = program.cost[column]
                for entry in range(start[column], start[column + 1]):
                    reduced -= weight[entry] * moving_price[row[entry]]
                value = min(1.0, max(0.0, moving[column] - primal_step[column] * reduced))
                reflected = 2 * value - moving[column]
                moving[column] = pull * reflected + (1 - pull) * variables[VALUE, column]
            if step == steps - 1:
                variables[VALUE, column] = value
            if reflected != 0:
                for entry in range(start[column], start[column + 1]):
                    activity[row[entry]] += weight[entry] * reflected
        for at in range(len(prices)):
            price = max(
                0.0, moving_price[at] + balance / program.row_size[at] * (program.need[at] - activity[at])
            )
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
        variables[REDUCED_COST, column] = reduced
        bound += reduced * variables[HIGH if reduced < 0 else LOW, column]
    return bound
