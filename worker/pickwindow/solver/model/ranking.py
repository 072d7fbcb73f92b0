"""How promising each rack is, and how hard each order."""

import numpy as np

from pickwindow.solver.kernel.arrays import Flags, Floats
from pickwindow.solver.model.problem import Problem

_TIE_BREAK = 1e-7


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


def scarcity(problem: Problem) -> Floats:
    """The share of all stock that each order asks for, summed over its SKUs."""
    lines, supply = problem.lines, np.maximum(problem.stock.total(), 1)
    return np.bincount(lines.row, lines.units / supply[lines.sku], len(lines)).astype(float)
