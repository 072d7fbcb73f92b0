"""Solves for one aim after another, keeping what the earlier ones reached."""

import math
from collections.abc import Sequence

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.bounds import Aim, Bounds
from pickwindow.solver.engines.scip.aims import Aims
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.engines.scip.rules import RULES
from pickwindow.solver.engines.scip.scip import run_scip
from pickwindow.solver.engines.scip.variables import Variables
from pickwindow.solver.kernel.arrays import NONE
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.kernel.linear import ModelTooLargeError
from pickwindow.solver.model.aims import Score, score_of
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.model.stock_flow import divide_stock

MAX_SOLVES_FOR_AN_AIM = 50


class LexicographicSolve:
    """Holds the best allocation, bins aside. It only ever gets better in the named aims and those before."""

    def __init__(self, problem: Problem, start: Allocation, bounds: Bounds, names: Sequence[str]) -> None:
        self.problem, self.bounds, self.names = problem, bounds, names
        self.whole = Part.whole(problem, with_extras=_needs_extras(problem, names))
        homes = np.where(problem.single_rack, start.home_racks(problem), NONE)
        order_picker = np.where(self.whole.orders, start.order_picker, NONE)
        self.best = divide_stock(problem, order_picker, start.visit_rack, start.visit_picker, homes)
        self.score = score_of(problem, self.best)
        # The start keeps its sequence and its extras, unless something is gained.
        is_gain = self.score.before("extras") > score_of(problem, start).before("extras")
        self.result = self.best if is_gain else start

    @property
    def open_aims(self) -> list[Aim]:
        return self.bounds.open_aims(self.score, self.names)

    def solve(self, part: Part, budget: Budget) -> bool:
        """False if the part's model is too large. Only the whole part proves anything."""
        if budget.is_spent or not self.open_aims:
            return True
        try:
            m = Variables(part)
            for add_rule in RULES:
                if not budget.is_spent:
                    add_rule(m)
        except ModelTooLargeError:
            return False
        m.model.max_entries = math.inf  # the rows still to come are few
        tried: list[Aim] = []
        while not budget.is_spent and (todo := [aim for aim in self.open_aims if aim not in tried]):
            # An aim leaves time for the later ones, because it may be at its best without a proof.
            share = 1.0 if len(todo) == 1 else 0.8 if todo[0].name in ("value", "saving") else 0.5
            self._solve_aim(m, todo[0], budget.share(share))
            tried.append(todo[0])
            budget = budget if budget.effort is None else budget.share(1 - share / 2)
        return True

    def _solve_aim(self, m: Variables, aim: Aim, budget: Budget) -> None:
        """Under pile_on it solves again for each step of Dinkelbach's iteration."""
        options, is_ratio = self.problem.options, aim.name == "value" and self.problem.piles_on
        for _ in range(MAX_SOLVES_FOR_AN_AIM):
            aims, most = Aims(m, self.best), self.bounds.most(self.score, aim)
            gains, breaks_ties = aims.gains(aim), aim.name == "saving" and options.engine == "scip"
            objective = -gains - (aims.tie_break() if breaks_ties else 0)
            enough = None if is_ratio else 1e-8 - aims.gains_at(aim, most)
            result = run_scip(aims.model_for(aim), objective, budget, aims.hint, enough, options.seed)
            if result.values is None:
                return
            if m.part is self.whole and result.bound is not None:
                gained = -result.bound if (gains % 1).any() else math.floor(1e-9 - result.bound)
                least_cost = self.bounds.least_cost(self.score) if is_ratio else 0
                self.bounds.learn(self.score, aim, aims.most(aim, gained, least_cost))
            is_better = self._offer(m.allocation_of(result.values, self.best), or_equal=breaks_ties)
            is_cut_short = budget.effort is not None and not result.proved
            if is_cut_short or not (is_ratio and is_better and aim in self.open_aims):
                return

    def _offer(self, found: Allocation, or_equal: bool) -> bool:
        """SCIP's tolerances can let an overload through. Short stock has shown in the division."""
        if (found.workloads(self.problem) > self.problem.limits.max_workload + WORKLOAD_TOLERANCE).any():
            return False
        score, depth = score_of(self.problem, found), Score._fields.index(self.names[-1]) + 1
        is_better = score[:depth] > self.score[:depth] or (or_equal and score[:depth] == self.score[:depth])
        if is_better:
            self.best, self.score, self.result = found, score, found
        return is_better


def _needs_extras(problem: Problem, names: Sequence[str]) -> bool:
    have_a_use = (problem.limits.min_workload > 0).any() or (problem.previous_picker != NONE).any()
    return bool("extras" in names or problem.piles_on or problem.extra_price or have_a_use)
