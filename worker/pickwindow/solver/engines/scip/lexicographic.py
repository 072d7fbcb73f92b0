"""Solves for one aim after another, keeping what the earlier ones reached."""

import math
from collections.abc import Sequence

import numpy as np

from pickwindow.solver.bounds import Aim, Bounds
from pickwindow.solver.engines.scip.aims import Aims, scale_of
from pickwindow.solver.engines.scip.cuts import cut_off_if_false
from pickwindow.solver.engines.scip.model import ModelTooLargeError
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.engines.scip.rules import RULES
from pickwindow.solver.engines.scip.scip import run_scip
from pickwindow.solver.engines.scip.variables import Variables
from pickwindow.solver.kernel.arrays import NONE, Floats
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.aims import Score, score_of
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.model.stock_flow import divide_stock

MAX_SOLVES_FOR_AN_AIM = 50
BOUND_SLACK = 1e-6


class LexicographicSolve:
    """Holds the best allocation, bins aside. It only ever gets better in the named aims and those before."""

    def __init__(self, problem: Problem, start: Allocation, bounds: Bounds, names: Sequence[str]) -> None:
        self.problem, self.bounds, self.names = problem, bounds, names
        self.whole = Part.whole(problem, with_extras=_needs_extras(problem, names))
        homes = np.where(problem.single_rack, start.home_racks(problem), NONE)
        order_picker = np.where(self.whole.orders, start.order_picker, NONE)
        self.best = divide_stock(
            problem, order_picker, start.visit_rack, start.visit_picker, homes
        ).allocation
        self.score = score_of(problem, self.best)
        # The start keeps its sequence and its extras, unless something is gained.
        self.result = (
            start if self.score.before("extras") <= score_of(problem, start).before("extras") else self.best
        )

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
        """Solves again after a false solution is cut off, and for each step of Dinkelbach's iteration."""
        for _ in range(MAX_SOLVES_FOR_AN_AIM):
            aims, most = Aims(m, self.best), self.bounds.most(self.score, aim)
            (model, is_trusted), gains = aims.model_for(aim), aims.gains(aim)
            reward = aims.tie_break() if aim.name == "saving" and self.problem.options.engine == "scip" else 0
            scale, is_ratio = scale_of(gains), aim.name == "value" and self.problem.piles_on
            enough = None if is_ratio else -scale * (aims.gains_at(aim, most) - 1e-8)
            result = run_scip(
                model, -scale * (gains + reward), budget, aims.hint, enough, self.problem.options.seed
            )
            if result.values is None:
                return
            found, short_skus = m.part.divide(m.choice_of(result.values), self.best)
            is_false = cut_off_if_false(m, result.values, short_skus)
            if m.part is self.whole and is_trusted and scale == 1 and result.bound is not None:
                gained = float(gains @ result.values) if result.proved else _loosened(-result.bound, gains)
                least_cost = -self.bounds.most(self.score, Aim("saving")) if is_ratio else 0
                self.bounds.learn(self.score, aim, aims.most(aim, gained, least_cost))
            is_better = not is_false and self._offer(found, or_equal=bool(np.any(reward)))
            if not (is_false or (is_better and is_ratio)) or aim not in self.open_aims:
                return
            if budget.effort is not None and not result.proved:
                return

    def _offer(self, found: Allocation, or_equal: bool) -> bool:
        score, depth = score_of(self.problem, found), Score._fields.index(self.names[-1]) + 1
        is_better = score[:depth] > self.score[:depth] or (or_equal and score[:depth] == self.score[:depth])
        if is_better:
            self.best, self.score, self.result = found, score, found
        return is_better


def _needs_extras(problem: Problem, names: Sequence[str]) -> bool:
    have_a_use = (problem.limits.min_workload > 0).any() or (problem.previous_picker != NONE).any()
    return bool("extras" in names or problem.piles_on or problem.extra_price or have_a_use)


def _loosened(bound: float, gains: Floats) -> float:
    """For SCIP's tolerances. Then down to a whole number, where every gain is one."""
    bound += BOUND_SLACK * max(1, abs(bound) / 100)
    return bound if (gains % 1).any() else math.floor(bound)
