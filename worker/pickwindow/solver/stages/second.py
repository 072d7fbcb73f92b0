"""The second stage: most extras for the first stage's cost, then the most urgent orders."""

from pickwindow.solver.bounds import SECOND_STAGE
from pickwindow.solver.engines.scip.stages import is_provable, solve_second_stage
from pickwindow.solver.stages.draft import Draft
from pickwindow.solver.stages.search import add_extras
from pickwindow.solver.stages.step import Step

SHARE = 0.25


def second_stage_share(step: Step) -> float:
    """Of the time limit. With 0 it has only the time that the first stage leaves."""
    problem = step.problem
    if step.options.engine == "scip":
        return SHARE * bool(problem.extras.any() or problem.precedence.urgency.any())
    # Under pile_on the first stage chooses the extras, and with bins one search serves all aims.
    return SHARE * bool(problem.extras.any() and not problem.piles_on and not problem.limits.has_bins.any())


def run_second_stage(step: Step) -> Draft:
    problem, engine, budget = step.problem, step.options.engine, step.budget()
    if budget.effort is not None:
        budget = budget.share(SHARE)

    def has_gain() -> bool:
        return not budget.is_spent and not step.bounds.proves(step.score, SECOND_STAGE)

    step.top_up()
    if engine == "scip" and has_gain():
        step.ask_scip(solve_second_stage, budget)
    if engine == "hybrid" and has_gain() and is_provable(problem):
        step.ask_scip(solve_second_stage, budget.share(0.6))
    if engine == "hybrid" and has_gain() and (second_stage_share(step) or is_provable(problem)):
        step.offer(add_extras(problem, step.best, budget, step.report))
    return step.conclude()
