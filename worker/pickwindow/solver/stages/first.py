"""The first stage: most first-stage orders, then fewest racks or least distance."""

from pickwindow.solver.model.allocation import Allocation, score_of
from pickwindow.solver.kernel.arrays import Ints
from pickwindow.solver.bounds import cost_bound, most_orders, quick_bound
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.stages.draft import Draft
from pickwindow.solver.engines.scip.stages import Outcome, model_size, solve_first_stage
from pickwindow.solver.engines.racks.goals import less_cost, more_orders
from pickwindow.solver.stages.step import Step
from pickwindow.solver.tiers import OTHER

# SCIP has a chance to prove models of up to about this many variables in seconds. In larger ones it was
# measured to gain nothing on the search or on the pooled bound.
PROVABLE_SIZE = 300
# With so few racks the search soon stands still, and time on the bound earns more.
FEW_RACKS = 100


def run_first_stage(step: Step, draft: Draft) -> Draft:
    problem, options = step.problem, step.options
    has_second_stage = (problem.tier == OTHER).any() and not (options.combined and options.engine == "scip")
    budget = step.budget().share(0.75 if has_second_stage else 0.98 if problem.urgency.any() else 1)
    stage = _FirstStage(step, draft.allocation)
    if options.engine == "hybrid":
        stage.run_hybrid(budget)
    elif options.engine == "scip":
        stage.run_scip(budget, draft.reduced_racks if options.rack_reduction else None)
    outcome = Outcome(stage.best, min(stage.bound, stage.score.cost), stage.is_proved)
    return step.conclude(draft, "first_stage", stage.score.cost, outcome)


class _FirstStage:
    """The best allocation so far, and what is known about the best possible."""

    def __init__(self, step: Step, start: Allocation) -> None:
        self.step, self.problem = step, step.problem
        self.best, self.score = start, score_of(self.problem, start)
        self.most = most_orders(self.problem)
        self.bound = quick_bound(self.problem, self.score)
        self.proved_by_scip = False

    @property
    def has_most_orders(self) -> bool:
        return self.score.counts >= self.most and self.score.floors == int(
            (self.problem.min_workload > 0).sum()
        )

    @property
    def is_proved(self) -> bool:
        return self.proved_by_scip or (self.has_most_orders and self.score.cost <= self.bound)

    def run_scip(self, budget: Budget, reduced_racks: Ints | None) -> None:
        self._raise_bound(budget.share(0.05))
        if not self.is_proved or self.step.options.combined:
            self._ask_scip(budget, reduced_racks)

    def run_hybrid(self, budget: Budget) -> None:
        is_provable = model_size(self.problem) <= PROVABLE_SIZE
        has_few_racks = len(self.best.racks) <= FEW_RACKS
        if has_few_racks:  # a short look first: bounds end sooner when they have a plan to meet
            self._search(budget.share(0.05, at_most=len(self.best.racks) / 500))
        if is_provable and not self.is_proved:
            self._ask_scip(budget.share(0.3))
        if not (self.is_proved or self.has_most_orders):
            self._take(more_orders(self.problem, self.best, self.most, budget.share(0.25)))
        self._raise_bound(budget.share(0.25 if has_few_racks else 0.06))
        self._search(budget)

    def _search(self, budget: Budget) -> None:
        if not self.is_proved and self.score.cost > self.bound:
            self._take(less_cost(self.problem, self.best, self.bound, budget, self._report))

    def _raise_bound(self, budget: Budget) -> None:
        if not self.is_proved:
            self.bound = max(self.bound, cost_bound(self.problem, self.score, budget))
            self._report(self.score.cost)

    def _ask_scip(self, budget: Budget, reduced_racks: Ints | None = None) -> None:
        outcome = self.step.with_scip(
            lambda: solve_first_stage(self.problem, self.best, budget, reduced_racks, self._reusable_bound()),
            self.best,
        )
        self._take(outcome.allocation)
        self.bound, self.proved_by_scip = max(self.bound, outcome.bound or 0), outcome.proved

    def _reusable_bound(self) -> float:
        """SCIP may gain in one count and lose in a later one, for which the bound would not hold."""
        return self.bound if self.score.counts >= self.most else 0

    def _take(self, allocation: Allocation) -> None:
        before, self.best, self.score = self.score, allocation, score_of(self.problem, allocation)
        if self.score[:5] != before[:5]:
            is_no_easier = all(now >= then for now, then in zip(self.score[:5], before[:5], strict=True))
            self.bound = max(self.bound if is_no_easier else 0, quick_bound(self.problem, self.score))
        self._report(self.score.cost)

    def _report(self, cost: float) -> None:
        self.step.report("first_stage", int(self.best.picked.sum()), cost, self.bound)
