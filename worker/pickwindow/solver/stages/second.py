"""The second stage: most other orders for the first stage's cost, then the most urgent ones."""

from dataclasses import replace

import numpy as np

from pickwindow.solver.model.allocation import Allocation, Score, score_of
from pickwindow.solver.bounds import most_others
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.completion import top_up
from pickwindow.solver.stages.draft import Draft
from pickwindow.solver.engines.scip.stages import Outcome, model_size, solve_second_stage
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.engines.racks.goals import more_others
from pickwindow.solver.stages.first import PROVABLE_SIZE
from pickwindow.solver.stages.step import Step
from pickwindow.solver.tiers import OTHER


def run_second_stage(step: Step, draft: Draft) -> Draft:
    problem, engine, budget = step.problem, step.options.engine, step.budget()
    if budget.effort is not None:
        budget = budget.share(0.25)
    outcome = _counted(problem, top_up(problem, draft.allocation))
    if not outcome.proved and engine == "scip":
        outcome = _ask_scip(step, outcome, budget)
    elif not outcome.proved and engine == "hybrid":
        if model_size(problem) <= PROVABLE_SIZE:
            outcome = _ask_scip(step, outcome, budget.share(0.6))
        if not outcome.proved:
            outcome = _search(problem, outcome, budget)
    score = score_of(problem, outcome.allocation)
    step.report("second_stage", int(outcome.allocation.picked.sum()), score.cost, draft.stages[-1].bound)
    outcome = replace(outcome, proved=draft.proved and outcome.proved)
    return step.conclude(draft, "second_stage", score.others, outcome)


def _ask_scip(step: Step, known: Outcome, budget: Budget) -> Outcome:
    problem = step.problem
    found = step.with_scip(lambda: solve_second_stage(problem, known.allocation, budget), known.allocation)
    counted = _counted(problem, top_up(problem, found.allocation))
    # SCIP's bound and proof take the earlier aims as it left them.
    if score_of(problem, counted.allocation)[:-1] != score_of(problem, found.allocation)[:-1]:
        return counted
    bound = min(bound for bound in (found.bound, counted.bound) if bound is not None)
    return Outcome(counted.allocation, bound, found.proved or counted.proved)


def _search(problem: Problem, known: Outcome, budget: Budget) -> Outcome:
    score, most = score_of(problem, known.allocation), int(known.bound or 0)
    if score.others >= most and not problem.options.order_weight:
        return known
    found = more_others(problem, known.allocation, most, budget)
    return known if found is known.allocation else _counted(problem, top_up(problem, found))


def _counted(problem: Problem, allocation: Allocation) -> Outcome:
    """With the bound and proof that counting gives."""
    score = score_of(problem, allocation)
    most = max(score.others, most_others(problem, score))
    is_trading = bool(problem.options.order_weight) and most > 0
    proved = score.others == most and not is_trading and _has_the_most_urgent(problem, allocation, score)
    return Outcome(allocation, most, proved)


def _has_the_most_urgent(problem: Problem, allocation: Allocation, score: Score) -> bool:
    most = 0.0
    for tier in range(OTHER + 1):
        members = problem.tier == tier
        most += np.sort(problem.urgency[members])[::-1][: (allocation.picked & members).sum()].sum()
    return score.urgency >= most - 1e-8
