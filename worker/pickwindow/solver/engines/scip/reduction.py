"""The paper's rack reduction: a small set of racks that can supply the orders, found greedily."""

import numpy as np

from pickwindow.solver.engines.greedy import deal_racks
from pickwindow.solver.kernel.arrays import NONE, Flags, Floats, Ints, flags_of
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.allocation import Allocation
from pickwindow.solver.model.homes import homes
from pickwindow.solver.model.problem import Problem

_TIE_BREAK = 1e-7


def reduce(problem: Problem, budget: Budget) -> tuple[Ints, Allocation]:
    """The reduced rack set, and the allocation that was made on the way, for `greedy.complete`."""
    precedence = problem.precedence
    wanted = problem.pickable & (precedence.counted | problem.piles_on | (problem.extra_price > 0))
    appeal = np.where(problem.visits.reaching(), rack_appeal(problem, wanted), 0)
    by_appeal = np.argsort(-appeal, kind="stable")[: np.count_nonzero(appeal > 0)]
    queue = np.lexsort((-problem.scarcity, -precedence.urgency, precedence.rank))
    allocation, dealt = Allocation.empty(problem), ~wanted
    for orders in (precedence.pressing, precedence.in_first_stage, precedence.counted):  # step (a)
        turn, dealt = queue[(orders & ~dealt)[queue]], dealt | orders
        if len(turn) and not budget.is_spent:
            allocation = deal_racks(problem, allocation, turn, by_appeal)
    chosen = flags_of(allocation.visit_rack, problem.rack_count) | (problem.free_at >= 0)
    _cover_demand(problem, wanted, appeal, chosen)
    for row in homes(problem.lines, problem.stock, np.flatnonzero(problem.single_rack & ~allocation.picked)):
        racks = row[row != NONE]  # step (c): an order that is to come from one rack gets such a rack
        if not chosen[racks].any() and appeal[racks].any():
            chosen[racks[appeal[racks].argmax()]] = True
    return np.flatnonzero(chosen), allocation


def rack_appeal(problem: Problem, orders: Flags) -> Floats:
    """The paper's T: the orders that a rack could fill, each taken alone, counting parts of orders.

    T is the same whether a rack has enough for one order or for all, so depth of stock breaks ties.
    """
    lines, stock = problem.lines, problem.stock
    counted = orders[lines.row]
    sku, units = lines.sku[counted], lines.units[counted]
    weight = 1 / np.bincount(lines.row, lines.units, len(lines))[lines.row[counted]]
    # With the lines sorted by SKU and size, a cell fills those before some place, and part of the rest.
    sizes = np.unique(units)
    width = len(sizes) + 1
    key = sku * width + np.searchsorted(sizes, units)
    by_key = np.argsort(key, kind="stable")
    sku_start = np.searchsorted(key[by_key], np.arange(lines.sku_count + 1) * width)
    place = np.searchsorted(key[by_key], stock.sku * width + np.searchsorted(sizes, stock.units))
    filled = np.concatenate(([0], np.cumsum((weight * units)[by_key])))
    per_unit = np.concatenate(([0], np.cumsum(weight[by_key])))
    in_part = stock.units * (per_unit[sku_start[stock.sku + 1]] - per_unit[place])
    share = filled[place] - filled[sku_start[stock.sku]] + in_part
    share *= 1 + _TIE_BREAK * stock.units / lines.total()[stock.sku]
    return np.bincount(stock.row, share, problem.rack_count).astype(float)


def _cover_demand(problem: Problem, wanted: Flags, appeal: Floats, chosen: Flags) -> None:
    """Step (b): for each SKU in turn, adds its most appealing holders until they hold the demand."""
    stock, (start, by_sku) = problem.stock, problem.stock.by_sku
    missing = problem.lines.total(wanted) - stock.total(chosen)
    for sku in np.flatnonzero(missing > 0).tolist():
        racks = stock.row[by_sku[start[sku] : start[sku + 1]]]
        racks = racks[~chosen[racks] & (appeal[racks] > 0)]
        for rack in racks[np.argsort(-appeal[racks], kind="stable")].tolist():
            if missing[sku] <= 0:
                break
            cells = slice(stock.start[rack], stock.start[rack + 1])
            missing[stock.sku[cells]] -= stock.units[cells]
            chosen[rack] = True
