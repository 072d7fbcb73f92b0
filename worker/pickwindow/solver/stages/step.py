"""One step's clock, its progress reports, and its guard around SCIP."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace

from pickwindow.domain.plan import Stage, StageName
from pickwindow.domain.window import Window
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.kernel.budget import Budget, Control, Progress
from pickwindow.solver.stages.draft import Draft
from pickwindow.solver.engines.scip.stages import Outcome
from pickwindow.solver.model.problem import Problem

SEQUENCE_SHARE = 0.1  # of the time limit, where pickers have bins

# What it takes to turn an allocation into a checked plan, with a margin.
SECONDS_PER_LINE = 45e-6
SECONDS_PER_STOCK_LINE = 1.2e-6
SPARE_SECONDS = 0.03

log = logging.getLogger(__name__)


class Step:
    def __init__(self, window: Window, control: Control, seconds_before: float = 0) -> None:
        self._started, self._control, self._seconds_before = time.monotonic(), control, seconds_before
        self._warnings: list[str] = []
        self.problem, self.options = _problem_of(window), window.options
        self._sequence_share = SEQUENCE_SHARE * any(picker.bins is not None for picker in window.pickers)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def budget(self) -> Budget:
        """All that the window has left, less what the plan will need."""
        stock_lines = sum(len(rack.stock) for rack in self.problem.window.racks)
        wrap_up = SECONDS_PER_LINE * len(self.problem.lines.sku) + SECONDS_PER_STOCK_LINE * stock_lines
        limit = self.options.time_limit_seconds
        return self._until(max(limit / 2, limit * (1 - self._sequence_share) - wrap_up - SPARE_SECONDS))

    def sequence_budget(self) -> Budget:
        limit = self.options.time_limit_seconds
        until = self._until(limit - SPARE_SECONDS - SECONDS_PER_LINE * len(self.problem.lines.sku))
        return until.share(1, at_most=2 * SEQUENCE_SHARE * (self.options.effort or limit))

    def _until(self, seconds: float) -> Budget:
        return Budget(self._started - self._seconds_before + seconds, self.options.effort, self._control.stop)

    def report(self, stage: StageName, orders: int, cost: float, bound: float | None) -> None:
        if self._control.on_progress:
            self._control.on_progress(
                Progress(stage, self._seconds_before + self.seconds, orders, cost, bound)
            )

    def with_scip(self, solve: Callable[[], Outcome], in_hand: Allocation) -> Outcome:
        try:
            return solve()
        except Exception as error:
            log.warning("SCIP failed", exc_info=True)
            self._warnings.append(
                f"SCIP failed ({type(error).__name__}). This is the best plan found without it."
            )
            return Outcome(in_hand, None, proved=False)

    def conclude(self, draft: Draft, name: StageName, objective: float, outcome: Outcome) -> Draft:
        return replace(
            draft,
            allocation=outcome.allocation,
            stages=(*draft.stages, Stage(name, self.seconds, objective, outcome.bound)),
            proved=outcome.proved,
            warnings=tuple(dict.fromkeys((*draft.warnings, *self._warnings))),
        )


_last_problem: list[Problem] = []


def _problem_of(window: Window) -> Problem:
    """The steps of a window mostly follow each other in one process, so the last one's arrays are kept."""
    for problem in _last_problem[:]:
        if problem.window is window:
            return problem
    _last_problem.clear()
    problem = Problem.of(window)
    _last_problem[:] = [problem]
    return problem


def forget_problem() -> None:
    _last_problem.clear()
