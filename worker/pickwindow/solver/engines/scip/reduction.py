"""The paper's rack reduction: a small set of racks that can supply the orders, found greedily."""

import numpy as np

from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.kernel.arrays import Flags, Floats, Ints
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.greedy.builder import Builder
from pickwindow.solver.greedy.ranking import rack_appeal, scarcity
from pickwindow.solver.model.problem import Problem
from pickwindow.solver.reach import usable_racks
from pickwindow.solver.tiers import FIRST, MUST, OTHER, PINNED


def reduce(problem: Problem, budget: Budget) -> tuple[Ints, Allocation]:
    """The reduced rack set, and the allocation of first-stage orders that was made on the way."""
    wanted = problem.tier <= (OTHER if problem.reserves else FIRST)
    appeal = np.where(usable_racks(problem), rack_appeal(problem, wanted), 0)
    by_appeal = np.argsort(-appeal, kind="stable")[: np.count_nonzero(appeal > 0)]
    scarcest_first = np.lexsort((-scarcity(problem), -problem.urgency))
    builder = Builder(problem, budget)

    def deal(tier: int) -> None:
        queue = scarcest_first[problem.tier[scarcest_first] == tier]
        if len(queue):
            held = builder.allocation()
            builder.sweep(held, queue)
            builder.line_up(queue)
            builder.deal_racks(by_appeal)

    for tier in (MUST, PINNED, FIRST):
        deal(tier)
    allocation = builder.allocation()
    if problem.reserves:  # these orders add to the rack set only
        deal(OTHER)
    chosen = np.zeros(problem.rack_count, bool)
    chosen[builder.allocation().visit_rack] = True
    _cover_demand(problem, wanted, appeal, chosen)
    if problem.whole.any():
        _add_homes(problem, appeal, chosen, problem.whole & ~allocation.picked, budget)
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
