"""Runs the sequence kernel for one picker within a budget."""

from collections.abc import Iterator

from pickwindow.solver.budget import Budget
from pickwindow.solver.sequence_job import Sequencing
from pickwindow.solver.sequence_kernel import anneal

_HOT, _COLD = 0.3, 0.1  # in orders beyond the bins
# A step's time is about proportional to the visits and takes. So many of those make a second.
_WORK_PER_EFFORT = 200_000_000
_WORK_PER_ROUND = 100_000


def shorten(sequencing: Sequencing, budget: Budget) -> None:
    """Drops one visit after another, until none repeats or the next cannot be made to fit."""
    if not sequencing.repeats:
        return
    job, work, visits = sequencing.job, sequencing.work, sequencing.visits
    for steps, progress in _rounds(sequencing, budget, enough=40_000 + 1_000 * visits**2):
        temperature = _HOT * (_COLD / _HOT) ** progress
        while steps > 0:
            is_kept = visits == sequencing.visits
            visits, overflow, made = anneal(job, work, visits, steps, temperature, is_kept, False)
            steps -= made + visits * is_kept
            if not overflow:
                sequencing.keep(visits)
                if not sequencing.repeats:
                    return


def hurry(sequencing: Sequencing, budget: Budget) -> None:
    """Brings the pressing orders forward, with no visit more."""
    sequencing.restore()
    visits = sequencing.visits
    for steps, _ in _rounds(sequencing, budget, enough=1_000 + 20 * visits**2):
        anneal(sequencing.job, sequencing.work, visits, steps, 1e-6, False, True)
    sequencing.keep(visits)


def _rounds(sequencing: Sequencing, budget: Budget, enough: int) -> Iterator[tuple[int, float]]:
    """Steps to make between looks at the clock, and how much of the run is over, from 0 to 1."""
    work_per_step = 50 + sequencing.visits + len(sequencing.job.take_order)
    if budget.effort is not None:
        enough = min(enough, int(budget.effort * _WORK_PER_EFFORT / work_per_step))
    steps, seconds = 1 + _WORK_PER_ROUND // work_per_step, budget.seconds_left
    for done in range(0, enough, steps):
        if (left := budget.seconds_left) <= 0:
            return
        yield steps, max(done / enough, 1 - left / seconds if budget.effort is None else 0)
