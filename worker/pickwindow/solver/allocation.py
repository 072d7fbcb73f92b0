"""Orders and racks at pickers, and the aims by which allocations are compared."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.arrays import NONE, Flags, Floats, Ints
from pickwindow.solver.problem import Problem
from pickwindow.solver.tiers import FIRST, MUST, OTHER, PINNED


@dataclass(frozen=True, eq=False)
class Allocation:
    """Always feasible: each picker's visiting racks can fill its orders, within every limit."""

    order_picker: Ints  # or NONE
    # The one rack that fills a `whole` order, else NONE. A whole order without one is split over racks:
    # it then counts as must-pick or pinned, but not towards the strategy's first-stage orders.
    home_rack: Ints
    # OTHER orders, picked or not, for which the chosen racks together hold stock and the pickers together
    # have capacity, on top of the picked first-stage orders. All False unless the problem `reserves`.
    reserved: Flags
    visit_rack: Ints  # each rack and picker that meet, once
    visit_picker: Ints

    @classmethod
    def empty(cls, problem: Problem) -> "Allocation":
        nobody, no_visits = np.full(problem.order_count, NONE), np.zeros(0, np.int64)
        return cls(nobody, nobody.copy(), np.zeros(problem.order_count, bool), no_visits, no_visits.copy())

    @property
    def picked(self) -> Flags:
        return np.asarray(self.order_picker != NONE)

    @property
    def racks(self) -> Ints:
        return np.unique(self.visit_rack)


class Score(NamedTuple):
    """The aims in order. More is better in each, so scores compare as tuples."""

    must: int
    pinned: int
    first: int  # picked orders of the three tiers above OTHER, less the split whole ones
    reserved: int
    floors: int  # pickers that have a min_workload and reach it
    trade: float  # order_weight * others - rack_weight * cost; 0 without weights
    saving: float  # minus the cost
    others: int
    urgency: float

    @property
    def counts(self) -> tuple[int, int, int, int]:
        return self.must, self.pinned, self.first, self.reserved

    @property
    def cost(self) -> float:
        return abs(self.saving)


def cost_of(problem: Problem, allocation: Allocation) -> float:
    """Racks used, or the distance of all visits."""
    if problem.by_distance:
        return round(float(problem.distance(allocation.visit_rack, allocation.visit_picker).sum()), 6)
    return len(allocation.racks)


def workloads_of(problem: Problem, allocation: Allocation) -> Floats:
    picked = allocation.picked
    loads = np.bincount(allocation.order_picker[picked], problem.workload[picked], problem.picker_count)
    return loads.astype(float)


def score_of(problem: Problem, allocation: Allocation) -> Score:
    picked, options = allocation.picked, problem.options
    by_tier = np.bincount(problem.tier[picked], minlength=OTHER + 1).tolist()
    split = int((picked & problem.whole & (allocation.home_rack == NONE)).sum())
    reached = workloads_of(problem, allocation) >= problem.min_workload - WORKLOAD_TOLERANCE
    cost = cost_of(problem, allocation)
    return Score(
        must=by_tier[MUST],
        pinned=by_tier[PINNED],
        first=by_tier[MUST] + by_tier[PINNED] + by_tier[FIRST] - split,
        reserved=int(allocation.reserved.sum()),
        floors=int((reached & (problem.min_workload > 0)).sum()),
        trade=round((options.order_weight or 0) * by_tier[OTHER] - (options.rack_weight or 0) * cost, 6),
        saving=-cost,
        others=by_tier[OTHER],
        urgency=round(float(problem.urgency[picked].sum()), 9),
    )
