"""Steers the sequence search over time: the temperature, and what a waiting order costs."""

import logging
import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from pickwindow.solver.engines.sequence.moves import MOVES, NEED_BINS, NEED_WAITING_ORDERS
from pickwindow.solver.engines.sequence.sequences import STRICT_PRICE, Sequences
from pickwindow.solver.engines.sequence.state import State
from pickwindow.solver.engines.sequence.tasks import Task
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.aims import LEAST_COST
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.goal import Goal
from pickwindow.solver.model.problem import Problem

TICKS_PER_EFFORT = 200_000_000  # about a second
TURNS = 400  # in an anneal
FEWEST_TICKS, MOST_TICKS = 20_000, 5_000_000  # in a turn
HOT, COLD = 0.45, 0.05  # in trips
PRICE_AGILITY = 30.0  # a weight can change by a factor of e in a thirtieth of an anneal
HOLES = 0.04  # the share of a quota that may be unmet at first, where there is a choice of orders
SETTLED = 0.8  # the share of an anneal after which no quota is
SWEEP_DEPTH = 8
STRICT_WEIGHT = 10 * STRICT_PRICE

Report = Callable[[int, float], None]

log = logging.getLogger(__name__)


def anneal(
    problem: Problem,
    start: Allocation,
    goal: Goal,
    budget: Budget,
    hot: float = HOT,
    bound: float = -1.0,
    stream: int = 0,
    report: Report | None = None,
) -> Allocation:
    """The best plan that one anneal passes through. It ends early at a cost of `bound`."""
    sequences = Sequences(problem, start, stream)
    s, weights = sequences.state, _Weights(sequences, goal)
    s.attempts, s.sweep_depth = 1 + (problem.sharing < problem.picker_count), SWEEP_DEPTH
    _set_odds(s, problem, goal)
    sequences.work(Task.RECORD)
    for progress, elapsed, ticks in _turns(s, budget):
        s.temperature = hot * (COLD / hot) ** progress
        weights.steer(progress, elapsed)
        improvements = s.improvements
        sequences.work(Task.ANNEAL, ticks=ticks)
        cost = -float(s.best[0].saving)
        if report and s.improvements > improvements:
            report(int(np.count_nonzero(s.order_picker != NONE)), cost)
        if cost <= bound:
            break
    for move, row in zip(MOVES, s.moves.columns, strict=True):
        log.debug("sequence move %s: %d tried, %d kept", move.__name__, row.tried, row.kept)
    return sequences.best()


class _Weights:
    """A group with a choice weighs just enough to meet its quota. The others outweigh any trip."""

    def __init__(self, sequences: Sequences, goal: Goal) -> None:
        problem, s = sequences.problem, sequences.state
        self.problem, self.state, self.goal = problem, s, goal
        size = np.where(problem.extras & problem.piles_on, problem.workload / s.mean_workload, 1.0)
        s.orders.columns["scale"] = size
        lines = np.diff(problem.lines.start)
        sequences.regroup(goal.group, len(goal.quota), (size / lines**2)[problem.lines.row])
        self.weight, self.placed = s.groups.columns["weight"], s.groups.columns["placed"]
        self.has_choice = (goal.quota < goal.size) & (self.placed >= goal.quota) & (goal.quota > 0)
        later_groups = np.minimum(goal.extras - 1 - np.arange(len(goal.quota)), 20)
        self.weight[:] = np.where(
            self.has_choice, self._cost / max(self.placed.sum(), 1), STRICT_WEIGHT * 3.0**later_groups
        )
        self.has_choice[goal.extras] = False

    @property
    def _cost(self) -> float:
        return max(self.state.cost / self.state.cost_unit, 1.0)

    def steer(self, progress: float, elapsed: float) -> None:
        s, goal, problem = self.state, self.goal, self.problem
        step, looseness = min(0.2, PRICE_AGILITY * elapsed), max(0.0, 1 - progress / SETTLED)
        is_short = self.placed < goal.quota * (1 - HOLES * looseness)
        steered = self.weight * np.exp(np.where(is_short, step, -step))
        self.weight[self.has_choice] = np.clip(steered, 0.02, STRICT_WEIGHT)[self.has_choice]
        if problem.piles_on:  # Dinkelbach: work is worth what it costs in the best plan
            self.weight[goal.extras] = s.mean_workload / max(s.best[0].value * s.cost_unit, LEAST_COST, 0.01)
        else:
            self.weight[goal.extras] = max(problem.extra_price / s.cost_unit, 0.1)
        is_short = s.shortfall > 1e-6 + HOLES * looseness * self.placed.sum()
        s.shortfall_price = min(
            max(s.shortfall_price * math.exp(step if is_short else -step), 0.01), STRICT_PRICE
        )


def _set_odds(s: State, problem: Problem, goal: Goal) -> None:
    idle = () if problem.limits.has_bins.any() else NEED_BINS
    idle_too = () if (goal.size > goal.quota).any() or s.waiting_count else NEED_WAITING_ORDERS
    rates = np.cumsum([0 if move in idle or move in idle_too else rate for move, rate in MOVES.items()])
    s.moves.columns["odds"] = rates / rates[-1]


def _turns(s: State, budget: Budget) -> Iterator[tuple[float, float, int]]:
    """Yields the share of the budget that is spent, the last turn's share, and the ticks for this one."""
    size, started, first_tick = max(budget.size, 1e-9), time.monotonic(), s.ticks
    ticks = int(np.clip(size * TICKS_PER_EFFORT / TURNS, FEWEST_TICKS, MOST_TICKS))
    progress = elapsed = 0.0
    while progress < 1 and not budget.is_spent:
        yield progress, elapsed, ticks
        spent = (
            time.monotonic() - started if budget.effort is None else (s.ticks - first_tick) / TICKS_PER_EFFORT
        )
        progress, elapsed = spent / size, spent / size - progress
