"""Climbs the aims one after another on one model, keeping what the earlier ones reached."""

import math
from dataclasses import dataclass, field

import numpy as np

from pickwindow.solver.model.allocation import Allocation, Score, score_of
from pickwindow.solver.kernel.arrays import Flags, Floats
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.engines.scip import aims as model_aims
from pickwindow.solver.engines.scip.aims import AIMS, COUNTS
from pickwindow.solver.engines.scip.cuts import cut_off_if_false
from pickwindow.solver.engines.scip.inequalities import Inequalities, add_inequalities
from pickwindow.solver.engines.scip.model import ModelTooLargeError, Terms
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.engines.scip.rules import RULES
from pickwindow.solver.engines.scip.scip import run_scip
from pickwindow.solver.engines.scip.takes import drop_needless_visits
from pickwindow.solver.engines.scip.variables import Variables
from pickwindow.solver.picks import is_feasible

# Past this, SCIP's tolerances can hide a real difference, so nothing is proved and no bound is given.
MAX_TRUSTED_COEFFICIENT = 1e6
SAME = 1e-8
KEEP_SLACK = 1e-7
BOUND_SLACK = 1e-6
MAX_CUT_ROUNDS = 50


@dataclass(frozen=True, eq=False)
class Method:
    """How the aims are solved for. None of it changes which allocation is best."""

    least_cost: float = 0  # a bound known beforehand
    reduced: Flags | None = None  # by rack; the others are penalised
    tie_break: bool = False
    combined: bool = False  # racks and other orders in one objective
    inequalities: Inequalities = field(default_factory=Inequalities)


class Ladder:
    """Holds the best allocation, which only ever gets better in `aims` and those before them."""

    def __init__(self, part: Part, start: Allocation, aims: tuple[str, ...], method: Method) -> None:
        self.part, self.aims, self.method = part, aims, method
        self.best = start
        self.score = score_of(part.problem, start)
        self.limits: dict[str, float] = {}  # by aim: what nothing in the part beats, given the aims before
        self.too_large = False
        self._depth = AIMS.index(aims[-1]) + 1
        self._variables: Variables | None = None
        self._gains: dict[str, Floats] = {}
        self._kept: dict[str, float] = {}
        self._is_tightened = False

    @property
    def proved(self) -> bool:
        return all(map(self.is_settled, self.aims))

    def is_settled(self, aim: str) -> bool:
        return bool(getattr(self.score, aim) >= self.limit(aim) - SAME)

    def limit(self, aim: str) -> float:
        ceilings = model_aims.ceilings_of(self.part, self.score, self.method.least_cost)
        return float(min(getattr(ceilings, aim), self.limits.get(aim, math.inf)))

    def climb(self, budget: Budget) -> "Ladder":
        todo, effort_left = self.aims, 1.0
        while not budget.is_spent:
            while todo and self.is_settled(todo[0]):
                todo = todo[1:]
            if not todo:
                break
            rung = self._merged(todo)
            todo = todo[len(rung) :]
            share = self._share(rung, todo)
            try:
                self._solve(rung, budget.share(share * effort_left))
            except ModelTooLargeError:
                self.too_large = True
                break
            if budget.effort is not None:
                effort_left *= 1 - share / 2
        return self

    def _share(self, rung: tuple[str, ...], later: tuple[str, ...]) -> float:
        """An aim leaves some time for the later ones, because it may be at its best without a proof."""
        if rung[0] in COUNTS and later:
            return 0.5
        return 1.0 if all(map(self.is_settled, later)) else 0.8

    def _merged(self, todo: tuple[str, ...]) -> tuple[str, ...]:
        """The first aim, and as many whole-number aims after it as one objective can tell apart."""
        if todo[0] in COUNTS:
            rung = tuple(aim for aim in todo if aim in COUNTS)
        elif todo[0] == "saving" and self.method.combined and not self.part.problem.by_distance:
            rung = todo[:2]
        else:
            return todo[:1]
        while math.prod(self._span(aim) for aim in rung[1:]) > MAX_TRUSTED_COEFFICIENT / 100:
            rung = rung[:-1]
        return rung

    def _span(self, aim: str) -> int:
        """How many values a counting aim can take."""
        part, problem = self.part, self.part.problem
        counted = {
            "pinned": part.pickable & (problem.order_pin >= 0),
            "first": part.pickable & problem.in_first_stage,
            "reserved": part.reservable,
            "floors": part.pickers & (problem.min_workload > 0),
            "others": part.pickable & ~problem.in_first_stage,
        }
        return int(counted[aim].sum()) + 1

    def _solve(self, rung: tuple[str, ...], budget: Budget) -> None:
        m = self._model_keeping(AIMS[: AIMS.index(rung[0])], budget)
        if m is None:
            return
        cost = np.zeros(m.model.variable_count)
        for aim in rung:
            cost = cost * (1 if aim == rung[0] else self._span(aim)) - self._gains[aim]
        objective, stretch = self._steered(m, cost) if rung[0] == "saving" else (cost, 1.0)
        is_steered = objective is not cost
        scale = _scale(objective)
        is_trusted = scale == 1 and all(_scale(self._gains[aim]) == 1 for aim in self._kept)
        good_enough = None
        if rung == ("saving",) and not is_steered and self.method.least_cost:
            good_enough = (self.method.least_cost + SAME) * scale
        for _ in range(MAX_CUT_ROUNDS):
            hint = self._values(m)
            result = run_scip(m.model, objective * scale, budget, hint, good_enough, m.problem.options.seed)
            if result.values is None:
                return
            is_false = cut_off_if_false(m, result.values)
            if not is_false:
                self._offer(m.allocation_of(result.values), accept_equal=is_steered)
            bound = float(objective @ result.values) if result.proved else result.bound
            if is_trusted and bound is not None:
                self._note_bound(m, rung, cost, bound / stretch, is_exact=result.proved and not is_steered)
            if not is_false or all(map(self.is_settled, rung)):
                return
            if budget.effort is not None and not result.proved:
                return

    def _steered(self, m: Variables, cost: Floats) -> tuple[Floats, float]:
        """With the paper's penalty and tie-break, and the most by which they multiply a solution's cost."""
        objective, stretch = cost, 1.0
        if self.method.reduced is not None:
            penalty = model_aims.outside_penalty(m, np.maximum(cost, 0), self.method.reduced)
            if penalty.any():
                objective, stretch = objective + penalty, 1 + model_aims.OUTSIDE_PENALTY
        if self.method.tie_break and (reward := model_aims.tie_break(m)).any():
            objective = objective - reward
        return objective, stretch

    def _note_bound(
        self, m: Variables, rung: tuple[str, ...], cost: Floats, bound: float, is_exact: bool
    ) -> None:
        """Turns a bound on the objective into limits on the rung's aims."""
        if len(rung) > 1 and rung[0] == "saving" and self.method.reduced is not None and not is_exact:
            # The penalty stretches only the racks' term, so the two terms cannot be told apart again.
            rung, cost, bound = rung[:1], -self._gains["saving"], bound / self._span("others")
        if not is_exact:
            bound -= BOUND_SLACK * max(1, abs(bound) / 100)
        if (cost == np.rint(cost)).all():
            bound = math.ceil(bound)
        gain = float(cost @ self._values(m)) - bound
        if gain <= SAME and gain >= -BOUND_SLACK:
            self.limits |= {aim: getattr(self.score, aim) for aim in rung}
        elif gain > 0 and len(rung) == 1:
            self.limits[rung[0]] = getattr(self.score, rung[0]) + gain
        elif gain > 0 and rung[0] == "saving":
            span, others = self._span("others"), float(self._gains["others"] @ self._values(m))
            self.limits["saving"] = self.score.saving + (gain + others) // span

    def _model_keeping(self, kept: tuple[str, ...], budget: Budget) -> Variables | None:
        """None when the budget runs out first."""
        if self._variables is None:
            m = Variables(self.part)
            for add_rule in RULES:
                if budget.is_spent:
                    return None
                add_rule(m)
            self._variables, self._gains = m, model_aims.gains_of(m)
        m, values = self._variables, self._values(self._variables)
        for aim in kept:
            gains = self._gains[aim] * _scale(self._gains[aim])
            level, counted = float(gains @ values), np.flatnonzero(gains)
            if len(counted) and level > self._kept.get(aim, -math.inf):
                slack = 0 if (gains == np.rint(gains)).all() else KEEP_SLACK
                m.model.add_rows(Terms(0, counted, gains[counted]), lower=level - slack)
                self._kept[aim] = level
        if "floors" in kept and not self._is_tightened:
            certain = model_aims.certain_orders(self.part, self.score, kept)
            add_inequalities(m, self.method.inequalities, certain, budget)
            self._is_tightened = True
        return m

    def _values(self, m: Variables) -> Floats:
        return m.values_of(self.part.inside(self.best))

    def _offer(self, inside: Allocation, accept_equal: bool) -> None:
        part, problem = self.part, self.part.problem
        candidate = part.with_rest(
            drop_needless_visits(problem, inside, part.with_rest(inside), part.stock_left)
        )
        score: Score = score_of(problem, candidate)
        new, old = score[: self._depth], self.score[: self._depth]
        if (new > old or (accept_equal and new == old)) and is_feasible(problem, candidate):
            self.best, self.score = candidate, score


def _scale(coefficients: Floats) -> float:
    """1, or the factor that brings coefficients too large to trust down to a size that SCIP can work with."""
    largest = float(np.abs(coefficients).max(initial=0))
    return 1.0 if largest <= MAX_TRUSTED_COEFFICIENT else 1000 / largest
