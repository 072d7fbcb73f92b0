"""What any allocation that matches a score must supply, and the least that each rack costs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.model.allocation import Score
from pickwindow.solver.kernel.arrays import Flags, Floats, Ints, Table, starts_of
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.reach import pickable_orders, usable_racks
from pickwindow.solver.tiers import MUST, OTHER, PINNED

_MOST_PAIRS = 4_000_000  # of racks and pickers, for exact least distances


@dataclass(frozen=True, eq=False)
class Demand:
    problem: Problem
    first: Flags  # the first-stage orders that could be picked
    first_count: int  # and how many of them must be
    certain: Flags  # orders that every such allocation supplies
    quotas: list[tuple[Flags, int]]  # of the other orders: at least so many of these
    stock: Table  # of the usable racks, capped at what these orders ask for

    @classmethod
    def of(cls, problem: Problem, score: Score) -> "Demand":
        tier, pickable, usable = problem.tier, pickable_orders(problem), usable_racks(problem)
        first = pickable & problem.in_first_stage
        supply = problem.stock.total(usable)
        if score.first == first.sum():
            supply = supply - problem.lines.total(first)
        groups = [
            (pickable & (tier == MUST), score.must),
            (pickable & (tier == PINNED), score.pinned),
            (first, score.first),
            ((tier == OTHER) & problem.lines.within(supply), score.reserved),
        ]
        certain = np.zeros(problem.order_count, bool)
        for orders, count in groups:
            certain |= orders & (count >= orders.sum())
        quotas = [(orders & ~certain, count - int((orders & certain).sum())) for orders, count in groups]
        quotas = [(orders, count) for orders, count in quotas if count > 0 and orders.any()]
        asked = problem.lines.total(np.any([certain, *(orders for orders, _ in quotas)], axis=0))
        full = problem.stock
        units = np.minimum(full.units, asked[full.sku]) * usable[full.row]
        start = starts_of(np.bincount(full.row[units > 0], minlength=len(full)))
        stock = Table(start, full.sku[units > 0], units[units > 0], full.sku_count)
        return cls(problem, first, max(score.first, score.must + score.pinned), certain, quotas, stock)

    @cached_property
    def optional(self) -> Flags:
        return np.asarray(np.any([self.certain & False, *(orders for orders, _ in self.quotas)], axis=0))

    @cached_property
    def certain_units(self) -> Ints:
        return self.problem.lines.total(self.certain)

    @cached_property
    def places(self) -> Ints:
        """The most first-stage orders at each picker, by its capacity and its workload."""
        problem = self.problem
        lightest_first = np.cumsum(np.sort(problem.workload[self.first]))
        limit = problem.max_workload * (1 + 1e-9) + WORKLOAD_TOLERANCE
        return np.minimum(problem.capacity, np.searchsorted(lightest_first, limit, side="right"))

    @cached_property
    def rack_cost(self) -> Floats:
        if not self.problem.by_distance:
            return np.ones(self.problem.rack_count)
        return np.nan_to_num(self.least_distances[0], posinf=0)

    @cached_property
    def least_distances(self) -> tuple[Floats, Floats]:
        """No visit is shorter than these: by rack, and by picker."""
        problem = self.problem
        if problem.rack_count * problem.picker_count > _MOST_PAIRS:
            return _distances_to_box(problem), np.zeros(problem.picker_count)
        racks, pickers = np.arange(problem.rack_count)[:, None], np.arange(problem.picker_count)
        possible = problem.may_visit(racks, pickers)
        distance = np.where(possible, np.nan_to_num(problem.distance(racks, pickers)), np.inf)
        useful = np.diff(self.stock.start) > 0
        return distance.min(axis=1, initial=np.inf), distance[useful].min(axis=0, initial=np.inf)

    def credit(self, orders: Flags) -> Floats:
        """The most orders that each rack can account for, if each order is shared out over its units."""
        lines, stock = self.problem.lines, self.stock
        size = np.bincount(lines.row, lines.units, len(lines))[lines.row]
        listed = np.flatnonzero(orders[lines.row])
        listed = listed[np.lexsort((size[listed], lines.sku[listed]))]
        # Each SKU's lines lie end to end, smallest orders first, and a cell covers a stretch from the start.
        reach, value = starts_of(lines.units[listed]), np.append(1 / size[listed], 0)
        earned = np.concatenate(([0], np.cumsum(lines.units[listed] * value[:-1])))
        sku_start = np.searchsorted(lines.sku[listed], np.arange(lines.sku_count + 1))
        begin = sku_start[stock.sku]
        end = np.minimum(reach[begin] + stock.units, reach[sku_start[stock.sku + 1]])
        last = np.searchsorted(reach, end, side="right") - 1
        credit = earned[last] - earned[begin] + (end - reach[last]) * value[last]
        return np.asarray(np.bincount(stock.row, credit, len(stock)) * (1 + 1e-7) + 1e-7)


def _distances_to_box(problem: Problem) -> Floats:
    """Each rack's distance to the box around all pickers, or its least given distance if that is less."""
    (racks, pickers), (keys, given) = problem.positions, problem.given_distances
    pickers = pickers[:, ~np.isnan(pickers[0])]
    low, high = pickers.min(axis=1, initial=np.inf)[:, None], pickers.max(axis=1, initial=-np.inf)[:, None]
    least = np.maximum(np.maximum(low - racks, racks - high), 0).sum(axis=0)
    np.fmin.at(least, keys // problem.picker_count, given)
    return np.asarray(least)
