"""The first step: the paper's reduced set of racks, and a first allocation."""

import numpy as np

from pickwindow.domain.plan import Stage
from pickwindow.solver.allocation import Allocation, cost_of
from pickwindow.solver.completion import complete
from pickwindow.solver.draft import Draft
from pickwindow.solver.reduction import reduce
from pickwindow.solver.stages.step import Step


def run_reduction(step: Step) -> Draft:
    problem, options, budget = step.problem, step.options, step.budget()
    racks, start = np.arange(problem.rack_count), Allocation.empty(problem)
    if options.rack_reduction:
        racks, own_allocation = reduce(problem, budget.share(0.3))
        # Completing from nothing takes about a third fewer racks, but the other engines follow the paper.
        start = start if options.engine == "hybrid" else own_allocation
    allocation = complete(problem, start, budget)
    step.report("rack_reduction", int(allocation.picked.sum()), cost_of(problem, allocation), None)
    return Draft(allocation, racks, (Stage("rack_reduction", step.seconds),))
