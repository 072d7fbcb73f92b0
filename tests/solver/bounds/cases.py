"""Problems and scores for the tests of the bounds and of SCIP."""

import math
from functools import cache

import numpy as np

from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.aims import LEAST_COST, Score
from pickwindow.solver.model.problem import Problem
from tests.exhaustive import Judge
from tests.solver.windows import tiny_window, window_of


def ample(effort=None):
    return Budget(Budget.of(3600).deadline, effort)


def problem_of(*parts, **options):
    return Problem.of(window_of(*parts, **options))


def score_with(problem, orders, cost=1000):
    """That many orders on every level."""
    return Score((orders,) * problem.precedence.level_count, 0, 0, 0, 0, -cost, 0, 0)


@cache
def reachable(seed, **options):
    """A tiny problem and all its scores, best first. A dearer way to the same picks is left out."""
    window = tiny_window(seed, huge=seed % 5 == 0, **options)
    problem, judge, scores = Problem.of(window), Judge(window), set()
    for placing in judge.placings():
        costs = {}
        for sources in judge.sourcings(placing):
            split = tuple(order for order, racks in sources.items() if len(racks) > 1)
            costs[split] = min(costs.get(split, math.inf), judge.least_cost(placing, sources))
        scores |= {_score(problem, judge, placing, *way) for way in costs.items() if way[1] < math.inf}
    return problem, sorted(scores, reverse=True)


def _score(problem, judge, placing, split, cost):
    """The judge's figures, on the solver's levels and to its precision."""
    precedence, aims = problem.precedence, judge.aims(placing, split, cost)
    picked, is_split = (np.isin(list(judge.orders), list(some)) for some in (placing, split))
    counts, level = precedence.counts(picked), precedence.unsplit_level
    if level >= 0:
        counts[level] -= precedence.counts(is_split & problem.single_rack)[level]
    if problem.piles_on:
        work = round(float(problem.workload[picked].sum()), 6)
        aims = aims._replace(value=round(work / max(-aims.saving, LEAST_COST), 9))
    return Score(*aims._replace(counts=tuple(counts.tolist())))
