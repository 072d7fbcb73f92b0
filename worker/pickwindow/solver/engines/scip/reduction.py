"""The paper's rack reduction: a small set of racks that can supply the orders, found greedily."""

import numpy as np

from pickwindow.solver.engines.greedy import deal_racks
from pickwindow.solver.kernel.arrays import Flags, Floats, Ints, flags_of
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.model.ranking import rack_appeal, scarcity


def reduce(problem: Problem, budget: Budget) -> tuple[Ints, Allocation]:
    """The reduced rack set, and the allocation that was made on the way, for `greedy.complete`."""
    precedence = problem.precedence
    wanted = problem.pickable & (precedence.counted | problem.piles_on | (problem.extra_price > 0))
    appeal = np.where(problem.visits.reaching(), rack_appeal(problem, wanted), 0)
    by_appeal = np.argsort(-appeal, kind="stable")[: np.count_nonzero(appeal > 0)]
    queue = np.lexsort((-scarcity(problem), -precedence.urgency, precedence.rank))
    allocation, dealt = Allocation.empty(problem), ~wanted
    for orders in (precedence.pressing, precedence.in_first_stage, precedence.counted):  # step (a)
        turn, dealt = queue[(orders & ~dealt)[queue]], dealt | orders
        if len(turn) and not budget.is_spent:
            allocation = deal_racks(problem, allocation, turn, by_appeal)
    chosen = flags_of(allocation.visit_rack, problem.rack_count) | (problem.free_at >= 0)
    _cover_demand(problem, wanted, appeal, chosen)
    _add_homes(problem, appeal, chosen, problem.single_rack & wanted & ~allocation.picked, budget)
    return np.flatnonzero(chosen), allocation


def _cover_demand(problem: Problem, wanted: Flags, appeal: Floats, chosen: Flags) -> None:
    """Step (b): for each SKU in turn, adds its most appealing holders until they hold the demand."""
    stock = problem.stock
    missing = problem.lines.total(wanted) - stock.total(chosen)
    for sku in np.flatnonzero(missing > 0).tolist():
        if missing[sku] <= 0:
            continue
        racks, units = _holders(problem, sku, appeal)
        racks, units = racks[~chosen[racks]], units[~chosen[racks]]
        for rack in racks[np.cumsum(units) - units < missing[sku]].tolist():
            cells = slice(stock.start[rack], stock.start[rack + 1])
            missing[stock.sku[cells]] -= stock.units[cells]
            chosen[rack] = True


def _add_homes(problem: Problem, appeal: Floats, chosen: Flags, orders: Flags, budget: Budget) -> None:
    """Step (c): each order that is to come from one rack gets such a rack, unless it has one."""
    lines, (start, cells) = problem.lines, problem.stock.by_sku
    for count, order in enumerate(np.flatnonzero(orders).tolist()):
        if count % 256 == 255 and budget.is_spent:
            return
        homes = None
        for sku, units in lines.of(order).items():
            holders = cells[start[sku] : start[sku + 1]]
            racks = problem.stock.row[holders[problem.stock.units[holders] >= units]]
            homes = racks if homes is None else np.intersect1d(homes, racks, assume_unique=True)
        if homes is not None and not chosen[homes].any() and appeal[homes].any():
            chosen[homes[appeal[homes].argmax()]] = True


def _holders(problem: Problem, sku: int, appeal: Floats) -> tuple[Ints, Ints]:
    """The usable racks that hold a SKU, best first, and their units of it."""
    start, by_sku = problem.stock.by_sku
    cells = by_sku[start[sku] : start[sku + 1]]
    merit = appeal[problem.stock.row[cells]]
    cells = cells[np.argsort(-merit, kind="stable")[: np.count_nonzero(merit)]]
    return problem.stock.row[cells], problem.stock.units[cells]
