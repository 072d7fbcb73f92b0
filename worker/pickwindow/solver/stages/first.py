"""The first stage: every aim down to the cost. Under the hybrid engine it has nearly all the time."""

from pickwindow.solver.bounds import FIRST_STAGE
from pickwindow.solver.engines.scip.assist import assist, assist_share
from pickwindow.solver.engines.scip.stages import solve_first_stage
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.stages.draft import Draft
from pickwindow.solver.stages.search import improve
from pickwindow.solver.stages.second import second_stage_share
from pickwindow.solver.stages.step import Step

BOUND_SHARE = 0.03
# With so few visits the search soon stands still, and time on the bound may end the stage with a proof.
FEW_VISITS = 100
BOUND_SHARE_OF_FEW = 0.1


def run_first_stage(step: Step) -> Draft:
    options = step.options
    is_one_model = options.engine == "scip" and options.combined
    budget = step.budget().share(1 if is_one_model else 1 - second_stage_share(step))
    if options.engine == "hybrid":
        _run_hybrid(step, budget)
    elif options.engine == "scip":
        _tighten(step, budget.share(BOUND_SHARE))
        if is_one_model or not _is_over(step, budget):
            racks = step.draft.reduced_racks
            step.ask_scip(lambda: solve_first_stage(step.problem, step.best, step.bounds, budget, racks))
    return step.conclude()


def _run_hybrid(step: Step, budget: Budget) -> None:
    problem, visits = step.problem, len(step.best.visit_rack)
    has_few = visits <= FEW_VISITS and not problem.limits.has_bins.any()
    scip_share = assist_share(problem, step.best, budget)
    if has_few or scip_share:  # a short look first: bounds and SCIP end sooner with a good plan to meet
        _search(step, budget.share(0.05, at_most=max(visits, 1) / 500))
    if scip_share and not _is_over(step, budget):
        step.ask_scip(lambda: assist(problem, step.best, step.bounds, budget.share(scip_share)))
    _tighten(step, budget.share(BOUND_SHARE_OF_FEW if has_few else BOUND_SHARE))
    _search(step, budget)


def _search(step: Step, budget: Budget) -> None:
    if not _is_over(step, budget):
        # Reaching the bound ends the search, which is right only if nothing above the cost can be gained.
        bound = step.least_cost if step.bounds.proves(step.score, FIRST_STAGE[:-1]) else 0
        step.offer(improve(step.problem, step.best, bound, budget, step.report))


def _tighten(step: Step, budget: Budget) -> None:
    if not _is_over(step, budget):
        step.bounds.tighten(step.score, budget)


def _is_over(step: Step, budget: Budget) -> bool:
    return budget.is_spent or step.bounds.proves(step.score, FIRST_STAGE)
