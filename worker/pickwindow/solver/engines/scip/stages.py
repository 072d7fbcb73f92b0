"""The first and the second stage on SCIP: whole where the model is small enough, else in parts."""

import math
from dataclasses import dataclass

import numpy as np

from pickwindow.solver.model.allocation import Allocation, score_of
from pickwindow.solver.kernel.arrays import Ints
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.engines.scip.aims import AIMS, COUNTS
from pickwindow.solver.engines.scip.ladder import Ladder, Method
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.model.problem import Problem

FIRST_STAGE = AIMS[: AIMS.index("others")]
MIN_PART_SECONDS = 0.3
MAX_PART_SECONDS = 5.0
MAX_PART_PICKERS = 4


@dataclass(frozen=True, eq=False)
class Outcome:
    """`bound` and `proved` hold for all the window's racks."""

    allocation: Allocation
    bound: float | None
    proved: bool


def model_size(problem: Problem) -> int:
    """About how many variables the model of the whole window has."""
    per_picker = problem.order_count + problem.rack_count + int(problem.whole.sum())
    if problem.options.max_pickers_per_rack > 1:
        per_picker += len(problem.stock.sku)
    return per_picker * problem.picker_count


def solve_first_stage(
    problem: Problem,
    start: Allocation,
    budget: Budget,
    reduced_racks: Ints | None = None,
    known_bound: float = 0,
) -> Outcome:
    """The aims up to `saving`, or all of them in the combined form. Picked OTHER orders may be dropped.

    The bound, like `known_bound`, is on the cost of all that equals or beats the result in the earlier aims.
    """
    options = problem.options
    aims = AIMS if options.combined else FIRST_STAGE
    method = Method(
        least_cost=known_bound,
        reduced=None if reduced_racks is None else np.isin(np.arange(problem.rack_count), reduced_racks),
        tie_break=not options.combined and (reduced_racks is not None or options.engine == "scip"),
        combined=options.combined,
    )
    part = Part.whole(problem, start, _needs_others(problem, aims))
    ladder = Ladder(part, start, aims, method)
    if reduced_racks is not None and all(map(ladder.is_settled, COUNTS)):
        # No order needs a penalised rack, and SCIP gets much further on a model without them.
        narrow = Ladder(part.on_racks(np.union1d(reduced_racks, start.racks)), start, aims, method)
        narrow.climb(budget)
        ladder = Ladder(part, narrow.best, aims, method)
        if budget.effort is not None and not narrow.too_large:
            budget = budget.share(0.25)
    ladder.climb(budget)
    if ladder.too_large:
        ladder = Ladder(part, _improve_in_parts(problem, ladder.best, aims, budget), aims, method)
    return Outcome(ladder.best, _cost_bound(ladder, known_bound), all(map(ladder.is_settled, FIRST_STAGE)))


def solve_second_stage(problem: Problem, start: Allocation, budget: Budget) -> Outcome:
    """Most other orders, then urgency, losing nothing in the earlier aims. With weights, from `trade` on.

    The bound, on `others`, and the proof take the earlier aims as they are.
    """
    aims = AIMS[AIMS.index("trade" if _has_weights(problem) else "others") :]
    part, method = Part.whole(problem, start, with_others=True), Method()
    ladder = Ladder(part, start, aims, method)
    if not ladder.proved:
        # Urgency waits for the model of all racks, unless it is all that is left.
        early = aims[:-1] if not all(map(ladder.is_settled, aims[:-1])) else aims
        on_chosen = Ladder(part.on_racks(start.racks), start, early, method).climb(budget.share(0.7))
        rest_of_budget = budget if budget.effort is None else budget.share(0.3)
        ladder = Ladder(part, on_chosen.best, aims, method).climb(rest_of_budget)
        if ladder.too_large:
            in_parts = budget if on_chosen.too_large else rest_of_budget
            ladder = Ladder(part, _improve_in_parts(problem, ladder.best, aims, in_parts), aims, method)
    return Outcome(ladder.best, ladder.limit("others"), ladder.proved)


def improve_part(problem: Problem, allocation: Allocation, pickers: Ints, budget: Budget) -> Allocation:
    """Solves a few pickers again, with their racks and promising spare ones. The score never falls."""
    return _climb_part(problem, allocation, pickers, AIMS, budget).best


def _climb_part(
    problem: Problem, start: Allocation, pickers: Ints, aims: tuple[str, ...], budget: Budget
) -> Ladder:
    part = Part.around(problem, start, pickers, _needs_others(problem, aims))
    return Ladder(part, start, aims, Method()).climb(budget)


def _improve_in_parts(
    problem: Problem, best: Allocation, aims: tuple[str, ...], budget: Budget
) -> Allocation:
    """Goes round the pickers, one at a time and then, when that gains nothing, in larger groups."""
    random = np.random.default_rng(abs(problem.options.seed))
    working, depth = np.flatnonzero(problem.capacity > 0), AIMS.index(aims[-1]) + 1
    effort_left = math.inf if budget.effort is None else budget.effort
    group_size = 1
    while group_size <= min(len(working), MAX_PART_PICKERS):
        before = score_of(problem, best)[:depth]
        groups = np.array_split(random.permutation(working), len(working) // group_size)
        size = float(np.clip(budget.size / len(groups), MIN_PART_SECONDS, MAX_PART_SECONDS))
        for pickers in groups:
            if budget.is_spent or effort_left <= 0:
                return best
            best = _climb_part(problem, best, pickers, aims, budget.share(1, at_most=size)).best
            effort_left -= size
        if score_of(problem, best)[:depth] == before:
            group_size += 1
    return best


def _has_weights(problem: Problem) -> bool:
    return bool(problem.options.order_weight or problem.options.rack_weight)


def _needs_others(problem: Problem, aims: tuple[str, ...]) -> bool:
    return "others" in aims or _has_weights(problem) or bool((problem.min_workload > 0).any())


def _cost_bound(ladder: Ladder, known_bound: float) -> float | None:
    """SCIP's bound is for allocations that keep every earlier aim.

    One that is better in an unproved aim may give up a later one, and with it some racks.
    """
    earlier = (*COUNTS, "trade")
    unproved = [number for number, aim in enumerate(earlier) if not ladder.is_settled(aim)]
    could_be_given_up = earlier[unproved[0] + 1 :] if unproved else ()
    is_weighted = "trade" in could_be_given_up and _has_weights(ladder.part.problem)
    if is_weighted or any(getattr(ladder.score, aim) for aim in could_be_given_up):
        return known_bound or None
    if ladder.is_settled("saving"):
        return ladder.score.cost
    return max(known_bound, -ladder.limit("saving")) or None
