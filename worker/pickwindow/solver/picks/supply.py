"""Whether the visiting racks can fill the picked orders, and how shared racks must be divided."""

from typing import NamedTuple

import numpy as np

from pickwindow.solver.allocation import Allocation
from pickwindow.solver.arrays import NONE, Ints, starts_of, sum_by
from pickwindow.solver.problem import Problem


class Shares(NamedTuple):
    """The units that pickers need from racks that also visit others, beyond what home racks give."""

    picker: Ints
    cell: Ints  # of the problem's stock
    units: Ints


def divide_stock(problem: Problem, allocation: Allocation) -> Shares | None:
    """None if no division fills every picked order."""
    lines, stock = problem.lines, problem.stock
    visit, cell = _cells_of(stock.start, allocation.visit_rack)
    free = _after_home_racks(problem, allocation)
    if free is None:
        return None
    loose = (allocation.picked & (allocation.home_rack == NONE))[lines.row]
    keys = allocation.order_picker[lines.row[loose]] * lines.sku_count + lines.sku[loose]
    wants, want_of_line = np.unique(keys, return_inverse=True)
    lack = sum_by(want_of_line, lines.units[loose], len(wants))

    want = _find(wants, allocation.visit_picker[visit] * lines.sku_count + stock.sku[cell])
    visit, cell, want = visit[want != NONE], cell[want != NONE], want[want != NONE]
    is_shared = (np.bincount(allocation.visit_rack)[allocation.visit_rack] > 1)[visit]
    lack = np.maximum(lack - sum_by(want[~is_shared], free[cell[~is_shared]], len(wants)), 0)

    useful = is_shared & (lack[want] > 0)
    visit, cell, want = visit[useful], cell[useful], want[useful]
    if (sum_by(want, free[cell], len(wants)) < lack).any():
        return None
    units = _flow(free, cell, want, lack) if len(cell) else cell
    return Shares(allocation.visit_picker[visit], cell, units) if units.sum() == lack.sum() else None


def _cells_of(start: Ints, racks: Ints) -> tuple[Ints, Ints]:
    """Every cell of the given racks, and the place of its rack among them."""
    lengths = start[racks + 1] - start[racks]
    place = np.repeat(np.arange(len(racks)), lengths)
    return place, np.arange(len(place)) + (start[racks] - starts_of(lengths)[:-1])[place]


def _find(ordered: Ints, keys: Ints) -> Ints:
    """The place of each key, or NONE."""
    if not len(ordered):
        return np.full(len(keys), NONE)
    place = np.minimum(np.searchsorted(ordered, keys), len(ordered) - 1)
    return np.where(ordered[place] == keys, place, NONE)


def _after_home_racks(problem: Problem, allocation: Allocation) -> Ints | None:
    lines, stock = problem.lines, problem.stock
    home = allocation.home_rack[lines.row]
    housed = home != NONE
    if not housed.any():
        return stock.units
    cell = _find(stock.row * stock.sku_count + stock.sku, home[housed] * stock.sku_count + lines.sku[housed])
    if (cell == NONE).any():
        return None
    free = stock.units - sum_by(cell, lines.units[housed], len(stock.units))
    return free if (free >= 0).all() else None


def _flow(free: Ints, cell: Ints, want: Ints, lack: Ints) -> Ints:
    """A maximum flow from cells to wants; the units on each pair. SKUs form separate parts of one graph."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    source, sink = 0, 1
    cells, cell_node = np.unique(cell, return_inverse=True)
    wants, want_node = np.unique(want, return_inverse=True)
    first_cell, first_want = 2, 2 + len(cells)
    graph = SimpleMaxFlow()
    pairs = graph.add_arcs_with_capacity(first_cell + cell_node, first_want + want_node, free[cell])
    graph.add_arcs_with_capacity(np.full(len(cells), source), first_cell + np.arange(len(cells)), free[cells])
    graph.add_arcs_with_capacity(first_want + np.arange(len(wants)), np.full(len(wants), sink), lack[wants])
    graph.solve(source, sink)
    return np.asarray(graph.flows(pairs), np.int64)
