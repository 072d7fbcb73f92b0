"""The first step: the paper's reduced set of racks, and a first allocation."""

import numpy as np

from pickwindow.domain.plan import Stage
from pickwindow.solver.model.allocation import Allocation, cost_of, score_of
from pickwindow.solver.completion import complete
from pickwindow.solver.stages.draft import Draft
from pickwindow.solver.reduction import reduce
from pickwindow.solver.stages.step import Step

SECOND_START_SHARE = 0.02  # of the time limit; past it, the search is the better use of the time


def run_reduction(step: Step) -> Draft:
    problem, options, budget = step.problem, step.options, step.budget()
    racks, starts = np.arange(problem.rack_count), [Allocation.empty(problem)]
    if options.rack_reduction:
        racks, own_allocation = reduce(problem, budget.share(0.3))
        # Completing from nothing is nearly always far better, but the other engines follow the paper.
        starts = [*starts, own_allocation] if options.engine == "hybrid" else [own_allocation]
    best = complete(problem, starts[0], budget)
    if starts[1:] and (options.effort or step.seconds < SECOND_START_SHARE * options.time_limit_seconds):
        best = max(best, complete(problem, starts[1], budget), key=lambda found: score_of(problem, found))
    step.report("rack_reduction", int(best.picked.sum()), cost_of(problem, best), None)
    return Draft(best, racks, (Stage("rack_reduction", step.seconds),))
