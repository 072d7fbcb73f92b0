"""Upper bounds on the orders that can be picked."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.model.allocation import Score
from pickwindow.solver.kernel.arrays import NONE, Flags, Ints
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.kernel.arrays import sums_before
from pickwindow.solver.reach import pickable_orders, usable_racks
from pickwindow.solver.tiers import FIRST, MUST, OTHER, PINNED


def most_orders(problem: Problem) -> tuple[int, int, int, int]:
    """Bounds on a score's must, pinned, first and reserved. Each holds if the earlier ones are met."""
    tier, pickable = problem.tier, pickable_orders(problem)
    must = most_of(problem, pickable & (tier == MUST))
    pinned = _most_after(problem, pickable, PINNED, must)
    first = must + pinned + _most_after(problem, pickable, FIRST, must + pinned)
    return must, pinned, first, _most_reserved(problem, pickable, first) if problem.reserves else 0


def most_others(problem: Problem, score: Score) -> int:
    """A bound on the other orders in any allocation with at least this many first-stage orders."""
    return _most_after(problem, pickable_orders(problem), OTHER, score.first)


def most_of(problem: Problem, orders: Flags, places_taken: int = 0) -> int:
    """A bound on how many of the flagged orders can be picked together."""
    if not orders.any():
        return 0
    by_stock = _most_by_stock(problem, orders, problem.stock.total(usable_racks(problem)))
    return max(
        0, min(by_stock, _most_by_pickers(problem, orders), int(problem.capacity.sum()) - places_taken)
    )


def _most_after(problem: Problem, pickable: Flags, tier: int, earlier_count: int) -> int:
    own, earlier = pickable & (problem.tier == tier), pickable & (problem.tier < tier)
    if not own.any():
        return 0
    most = min(most_of(problem, own), most_of(problem, own | earlier) - earlier_count)
    if earlier_count == earlier.sum():
        left = problem.stock.total(usable_racks(problem)) - problem.lines.total(earlier)
        most = min(most, _most_by_stock(problem, own, left))
    return max(0, most)


def _most_reserved(problem: Problem, pickable: Flags, first: int) -> int:
    """A reservation needs pooled stock and capacity only, whatever the workload."""
    supply = problem.stock.total(usable_racks(problem))
    others, earlier = problem.tier == OTHER, pickable & problem.in_first_stage
    together = min(_most_by_stock(problem, others | earlier, supply), int(problem.capacity.sum()))
    if first == earlier.sum():
        supply = supply - problem.lines.total(earlier)
    return max(0, min(_most_by_stock(problem, others, supply), together - first))


def _most_by_pickers(problem: Problem, orders: Flags) -> int:
    """By capacity, workload, pins, and the pickers that the racks can reach between them."""
    lightest_first = np.cumsum(np.sort(problem.workload[orders]))
    limit = np.where(problem.capacity > 0, problem.max_workload * (1 + 1e-9) + WORKLOAD_TOLERANCE, 0)
    pins = problem.order_pin[orders]
    free, pinned = int((pins == NONE).sum()), np.bincount(pins[pins >= 0], minlength=problem.picker_count)
    places = np.minimum(problem.capacity, np.searchsorted(lightest_first, limit, side="right"))
    places = np.minimum(places, free + pinned)
    served = int(usable_racks(problem).sum()) * problem.options.max_pickers_per_rack
    return min(
        int(np.sort(places)[::-1][:served].sum()),
        free + int(np.minimum(places, pinned).sum()),
        int(np.searchsorted(lightest_first, limit.sum(), side="right")),
    )


def _most_by_stock(problem: Problem, orders: Flags, supply: Ints) -> int:
    """Puts each order down to its shortest SKU. A SKU can serve no more than its smallest such lines."""
    lines = problem.lines
    orders = orders & lines.within(supply)
    demand = lines.total(orders)
    contested = np.flatnonzero(orders[lines.row] & (demand > supply)[lines.sku])
    if not len(contested):
        return int(orders.sum())
    coverage = (supply / np.maximum(demand, 1))[lines.sku[contested]]
    contested = contested[np.lexsort((coverage, lines.row[contested]))]
    blamed = contested[np.diff(lines.row[contested], prepend=NONE) != 0]
    blamed = blamed[np.lexsort((lines.units[blamed], lines.sku[blamed]))]
    sku, units = lines.sku[blamed], lines.units[blamed]
    return int(orders.sum() - (sums_before(sku, units) + units > supply[sku]).sum())
