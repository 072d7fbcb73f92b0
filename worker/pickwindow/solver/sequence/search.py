"""Runs the sequence kernel for one picker within a budget."""

import math
from collections.abc import Iterator

import numpy as np

from pickwindow.solver.budget import Budget
from pickwindow.solver.sequence.job import Sequencing
from pickwindow.solver.sequence.kernel import Aim, anneal

_HOT, _COLD = 0.3, 0.1  # in orders beyond the bins
# Short spans make room before any overflow goes, which gives the search a slope on its plateaus.
_SPAN_PRICE = 0.1
# For the pressing orders to end one visit later on average: while visits are being dropped, and after that.
_MILD_LATENESS_PRICE, _LATENESS_PRICE = 0.1, 0.5
_STEPS_PER_CALL = 10  # what a call from Python costs
_WORK_PER_EFFORT = 350_000_000  # so much of `_work_per_step` takes about a second
_WORK_PER_ROUND = 100_000


def shorten(sequencing: Sequencing, budget: Budget) -> None:
    """Drops one visit after another, until none repeats or the next cannot be made to fit."""
    if not sequencing.repeats:
        return
    visits, pressure = sequencing.visits, sequencing.job.pressure.sum()
    lateness_price = _MILD_LATENESS_PRICE / pressure if pressure else 0.0
    for steps, temperature in _rounds(sequencing, budget, enough=40_000 + 1_000 * visits**2):
        while steps > 0:
            aim = Aim(temperature, _SPAN_PRICE, lateness_price, drop_first=visits == sequencing.visits)
            visits, price, made = anneal(sequencing.job, sequencing.work, visits, steps, aim)
            steps -= made + visits * aim.drop_first
            if not price.overflow:
                sequencing.keep(visits)
                if not sequencing.repeats:
                    return


def hurry(sequencing: Sequencing, budget: Budget) -> None:
    """Brings the pressing orders forward, with no visit more."""
    sequencing.reverse_if_earlier()
    job, visits, lateness = sequencing.job, sequencing.visits, math.inf
    # First through tours that overflow, which reaches further, and then downhill from the best one that fits.
    for is_downhill, part in ((False, 0.7), (True, 1.0 if budget.effort is None else 0.3)):
        sequencing.restore()
        for steps, temperature in _rounds(sequencing, budget.share(part), enough=1_000 + 20 * visits**2):
            while steps > 0:
                if is_downhill:
                    aim = Aim(1e-15, 0.0, 0.5 / visits / job.pressure.sum(), lateness)
                else:
                    aim = Aim(temperature, _SPAN_PRICE, _LATENESS_PRICE / job.pressure.sum(), lateness)
                _, price, made = anneal(job, sequencing.work, visits, steps, aim)
                steps -= made + _STEPS_PER_CALL
                if not price.overflow and price.lateness < lateness:
                    lateness = price.lateness
                    sequencing.keep(visits)


def _work_per_step(sequencing: Sequencing) -> int:
    """A pass over the tour and the orders, and new spans for the orders of a few racks."""
    job, racks = sequencing.job, len(sequencing.job.user_start) - 1
    takes_per_rack = np.diff(job.take_start)[job.users].sum() / racks
    spans = 8 * takes_per_rack * (sequencing.visits / racks) ** 2
    return int(50 + sequencing.visits + len(job.take_order) + spans)


def _rounds(sequencing: Sequencing, budget: Budget, enough: int) -> Iterator[tuple[int, float]]:
    """Steps to make between looks at the clock, each time with the temperature for them."""
    work_per_step = _work_per_step(sequencing)
    if budget.effort is not None:
        enough = min(enough, int(budget.effort * _WORK_PER_EFFORT / work_per_step))
    steps, seconds = 1 + _WORK_PER_ROUND // work_per_step, budget.seconds_left
    for done in range(0, enough, steps):
        if (left := budget.seconds_left) <= 0:
            return
        progress = max(done / enough, 1 - left / seconds if budget.effort is None else 0)
        yield steps, _HOT * (_COLD / _HOT) ** progress
