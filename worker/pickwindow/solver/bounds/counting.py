"""Lower bounds on the cost that take only sorting and counting."""

import math

import numpy as np

from pickwindow.solver.kernel.arrays import Floats, Ints
from pickwindow.solver.bounds.demand import Demand
from pickwindow.solver.kernel.arrays import sums_before

_MOST_RACKS_TOLD_APART = 50  # at one picker
_LINES_TO_READ = 500_000


def counted_cost(demand: Demand) -> float:
    problem = demand.problem
    visits = fewest_visits(demand)
    racks = max(
        math.ceil(visits / problem.options.max_pickers_per_rack),
        int(gamma(demand).max(initial=0)),
        *(int(np.searchsorted(_best_sums(demand.credit(orders)), count)) for orders, count in demand.quotas),
    )
    if not problem.by_distance:
        return max(racks, _priced_demand(demand))
    cheapest = np.sort(demand.rack_cost[np.diff(demand.stock.start) > 0])
    manned = np.searchsorted(_best_sums(demand.places), demand.first_count)
    to_pickers = np.sort(demand.least_distances[1])[:manned]
    further = max(0, visits - manned) * to_pickers[:1].sum()
    return float(max(cheapest[:racks].sum(), to_pickers.sum() + further, _priced_demand(demand)))


def gamma(demand: Demand) -> Ints:
    """The fewest racks that hold each SKU's certain demand: take the fullest first."""
    stock, needed = demand.stock, demand.certain_units
    cells = np.flatnonzero(needed[stock.sku] > 0)
    cells = cells[np.lexsort((-stock.units[cells], stock.sku[cells]))]
    sku = stock.sku[cells]
    before = sums_before(sku, stock.units[cells])
    return np.bincount(sku[before < needed[sku]], minlength=stock.sku_count)


def fewest_visits(demand: Demand) -> int:
    """A picker with k racks serves no more orders than its places, or than the k best racks could.

    For any price of an order, each picker's best trade of racks against orders gives a bound.
    """
    problem, count = demand.problem, demand.first_count
    if count == 0:
        return 0
    credit = demand.credit(demand.first)
    capacities, pickers = np.unique(demand.places, return_counts=True)
    served = np.floor(_best_sums(credit))
    served = np.append(served[: _MOST_RACKS_TOLD_APART + 1], served[-1])
    served[1] = 0  # one rack alone is dealt with below
    served = np.minimum(served, capacities[:, None])
    alone = np.sort(_served_alone(demand, credit))[::-1]
    sharing = min(problem.options.max_pickers_per_rack, problem.picker_count)
    sizes, racks = np.unique(
        alone[np.arange(min(problem.picker_count, len(alone) * sharing)) // sharing], return_counts=True
    )
    served_alone = np.minimum(sizes, capacities[:, None])
    best = float(np.searchsorted(_best_sums(demand.places), count))
    for price in np.geomspace(1 / capacities[-1], 2 * _MOST_RACKS_TOLD_APART, 16):
        trade = (np.arange(served.shape[1]) - price * served).min(axis=1)
        saving = np.maximum(trade[:, None] - (1 - price * served_alone), 0)
        most_saved = min(saving.max(axis=1) @ pickers, saving.max(axis=0) @ racks)
        best = max(best, price * count + trade @ pickers - most_saved)
    return math.ceil(best - 1e-4)


def _served_alone(demand: Demand, credit: Floats) -> Ints:
    """The most orders that each rack could fill with no other rack. Worked out for the best racks only."""
    lines, stock = demand.problem.lines, demand.stock
    alone = np.floor(credit).astype(np.int64)
    # Smallest lines first within each SKU, so that a running sum says which of them fit together.
    by_size = np.lexsort((lines.units, lines.sku))
    for rack in np.argsort(-credit, kind="stable")[: min(30, _LINES_TO_READ // len(by_size))].tolist():
        cells, held = slice(stock.start[rack], stock.start[rack + 1]), np.zeros(stock.sku_count, np.int64)
        held[stock.sku[cells]] = stock.units[cells]
        listed = by_size[(demand.first & lines.within(held))[lines.row[by_size]]]
        listed = listed[np.sort(np.unique(lines.row[listed], return_index=True)[1])]  # one line an order
        sku, units = lines.sku[listed], lines.units[listed]
        fit = sums_before(sku, units) + units <= held[sku]
        alone[rack] = min(alone[rack], fit.sum())
    return alone


def _priced_demand(demand: Demand) -> float:
    """Prices each SKU's certain demand so that no rack's stock is worth more than the rack costs."""
    stock, needed = demand.stock, demand.certain_units
    share = np.minimum(stock.units, needed[stock.sku]) / np.maximum(needed[stock.sku], 1)
    price = (needed > 0) / np.maximum(np.bincount(stock.sku, minlength=stock.sku_count), 1)
    for _ in range(3):
        worth = np.bincount(stock.row, share * price[stock.sku], len(stock))
        factor = np.full(stock.sku_count, 1e30)
        np.minimum.at(factor, stock.sku, (demand.rack_cost / np.maximum(worth, 1e-30))[stock.row])
        price *= factor
    return float(price.sum())


def _best_sums(values: Floats | Ints) -> Floats:
    """The sums of the 0, 1, 2... largest values."""
    return np.concatenate(([0.0], np.cumsum(np.sort(values)[::-1])))
