"""The model's variables, under the paper's letters, and the way between them and an allocation."""

from typing import NamedTuple

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.model.allocation import Allocation, workloads_of
from pickwindow.solver.kernel.arrays import NONE, Flags, Floats, Ints
from pickwindow.solver.engines.scip.model import Model, ModelTooLargeError, join
from pickwindow.solver.engines.scip.part import Part
from pickwindow.solver.engines.scip.takes import find_takes

# SCIP takes about 1 kB of memory for each entry of the matrix.
MAX_ENTRIES = 250_000
# No figure in a row passes this, so that SCIP's tolerances stay far below one unit. Larger ones are scaled
# down and rounded in the solution's favour: bounds then still hold, and `cuts` removes false solutions.
GRID = 100_000


class Each(NamedTuple):
    """A variable for each of some orders, racks or pickers."""

    item: Ints
    variable: Ints


class AtPicker(NamedTuple):
    """A variable for each of some pairs of an order or a rack with a picker."""

    item: Ints
    picker: Ints
    variable: Ints


class Homes(NamedTuple):
    """A variable for each way to fill a whole order from one rack at one picker."""

    x: Ints  # a position in x
    y: Ints  # a position in y
    variable: Ints


class Supply(NamedTuple):
    """A stock cell gives a picker `units` times the variable: y, or eta where pickers compete for it."""

    cell: Ints
    y: Ints  # a position in y
    variable: Ints
    units: Floats
    is_eta: Flags


def scale_for(largest: Ints) -> Ints:
    """The least power of ten that brings each figure down to the grid."""
    return np.asarray(10 ** np.ceil(np.log10(np.maximum(largest / GRID, 1))).astype(np.int64))


def divide_up(units: Ints, scale: Ints) -> Ints:
    return -(-units // scale)


def entry_estimate(part: Part) -> int:
    """About how many matrix entries the part's rules have, leaving out those for whole orders."""
    problem = part.problem
    wanted = problem.lines.total(part.pickable) > 0
    cells = int((part.racks[problem.stock.row] & wanted[problem.stock.sku]).sum())
    per_cell = 4 if problem.options.max_pickers_per_rack > 1 else 1
    lines = int(part.pickable[problem.lines.row].sum())
    per_picker = per_cell * cells + lines + 2 * int(part.pickable.sum()) + int(part.racks.sum())
    return per_picker * int(part.pickers.sum())


class Variables:
    """x: order at picker. v: order picked. y: rack at picker. u: rack used. z: order whole from one rack.

    Beyond the paper, w: order reserved, and f: picker reaches its floor.
    """

    def __init__(self, part: Part) -> None:
        if entry_estimate(part) > MAX_ENTRIES:
            raise ModelTooLargeError
        problem = part.problem
        self.part, self.problem, self.model = part, problem, Model(MAX_ENTRIES)
        self.shares_racks = problem.options.max_pickers_per_rack > 1
        self.scale = scale_for(problem.lines.total())  # by SKU
        self.line_units = problem.lines.units // self.scale[problem.lines.sku]
        self._demand = problem.lines.total(part.pickable)
        usable = np.minimum(part.stock_left, self._demand[problem.stock.sku])
        self._is_scarce = usable < self._demand[problem.stock.sku]
        self.cell_units = divide_up(usable, self.scale[problem.stock.sku])

        pickers = np.flatnonzero(part.pickers & (problem.capacity > 0))
        orders, racks = np.flatnonzero(part.pickable), np.flatnonzero(part.racks)
        pin = problem.order_pin[orders, None]
        fits = problem.workload[orders, None] <= problem.max_workload[pickers] + WORKLOAD_TOLERANCE
        self.x = self._at_picker(orders, pickers, fits & ((pin == NONE) | (pin == pickers)))
        self.y = self._at_picker(racks, pickers, problem.may_visit(racks[:, None], pickers))
        self.v, self.u = self._each(orders), self._each(np.unique(self.y.item))
        self.w = self._each(np.flatnonzero(part.reservable))
        self.f = self._each(np.flatnonzero(part.pickers & (problem.min_workload > 0)))
        self.z = self._homes()
        self.supply = self._supply()

    def join(self, left: Ints, right: Ints) -> tuple[Ints, Ints]:
        return join(left, right, self.model.max_entries)

    def key(self, item: Ints, picker: Ints) -> Ints:
        """One number for a picker together with an order, rack, SKU or cell."""
        return item * self.problem.picker_count + picker

    def u_of(self, racks: Ints) -> Ints:
        return self.u.variable[np.searchsorted(self.u.item, racks)]

    def holders(self, orders: Flags) -> tuple[Ints, Ints]:
        """Each line of these orders, with each stock cell of the part that holds its SKU."""
        lines, stock = self.problem.lines, self.problem.stock
        wanted = np.flatnonzero(orders[lines.row])
        cells = np.flatnonzero(np.isin(stock.row, self.u.item) & (self.part.stock_left > 0))
        line, cell = self.join(lines.sku[wanted], stock.sku[cells])
        return wanted[line], cells[cell]

    def single_racks(self, orders: Flags) -> tuple[Ints, Ints]:
        """The paper's Omega: each of these orders with each rack that can fill it alone."""
        lines, racks = self.problem.lines, max(1, self.problem.rack_count)
        line, cell = self.holders(orders)
        enough = self.part.stock_left[cell] >= lines.units[line]
        pairs = lines.row[line[enough]] * racks + self.problem.stock.row[cell[enough]]
        pairs, lines_met = np.unique(pairs, return_counts=True)
        order, rack = np.divmod(pairs, racks)
        all_met = lines_met == np.diff(lines.start)[order]
        return order[all_met], rack[all_met]

    def values_of(self, inside: Allocation) -> Floats:
        """A value for every variable: a full hint."""
        x, y, z, supply, problem = self.x, self.y, self.z, self.supply, self.problem
        values = np.zeros(self.model.variable_count)
        values[x.variable] = inside.order_picker[x.item] == x.picker
        values[self.v.variable] = inside.picked[self.v.item]
        visits = self.key(inside.visit_rack, inside.visit_picker)
        values[y.variable] = np.isin(self.key(y.item, y.picker), visits)
        values[self.u.variable] = np.isin(self.u.item, inside.visit_rack)
        values[self.w.variable] = inside.reserved[self.w.item]
        reached = workloads_of(problem, inside) >= problem.min_workload - WORKLOAD_TOLERANCE
        values[self.f.variable] = reached[self.f.item]
        values[z.variable] = values[x.variable[z.x]] * (inside.home_rack[x.item[z.x]] == y.item[z.y])
        if supply.is_eta.any():
            takes, etas = find_takes(problem, inside, self.part.stock_left), np.flatnonzero(supply.is_eta)
            take, eta = join(
                self.key(takes.cell, inside.visit_picker[takes.visit]),
                self.key(supply.cell[etas], y.picker[supply.y[etas]]),
            )
            scale = self.scale[problem.stock.sku[takes.cell[take]]]
            values[supply.variable[etas[eta]]] = takes.units[take] / scale
        return values

    def allocation_of(self, values: Floats) -> Allocation:
        """The share inside the part. It has yet to be checked."""
        x, y, z, is_set = self.x, self.y, self.z, values > 0.5
        blank = Allocation.empty(self.problem)
        placed, homed, visits = is_set[x.variable], is_set[z.variable], is_set[y.variable]
        blank.order_picker[x.item[placed]] = x.picker[placed]
        blank.home_rack[x.item[z.x[homed]]] = y.item[z.y[homed]]
        blank.reserved[self.w.item[is_set[self.w.variable]]] = True
        return Allocation(
            blank.order_picker, blank.home_rack, blank.reserved, y.item[visits], y.picker[visits]
        )

    def _each(self, items: Ints) -> Each:
        return Each(items, self.model.add_variables(len(items)))

    def _at_picker(self, items: Ints, pickers: Ints, allowed: Flags) -> AtPicker:
        item, picker = np.nonzero(allowed)
        return AtPicker(items[item], pickers[picker], self.model.add_variables(len(item)))

    def _homes(self) -> Homes:
        order, rack = self.single_racks(self.part.pickable & self.problem.whole)
        pair, x = self.join(order, self.x.item)
        found, y = join(self.key(rack[pair], self.x.picker[x]), self.key(self.y.item, self.y.picker))
        return Homes(x[found], y, self.model.add_variables(len(y)))

    def _supply(self) -> Supply:
        cells = np.flatnonzero(self.cell_units > 0)
        y, found = self.join(self.y.item, self.problem.stock.row[cells])
        cell = cells[found]
        variable, units = self.y.variable[y], self.cell_units[cell].astype(float)
        # Pickers cannot run each other short on a cell that holds all that the orders want.
        is_eta = self._is_scarce[cell] & self.shares_racks
        variable[is_eta] = self.model.add_variables(int(is_eta.sum()), units[is_eta], integer=False)
        units[is_eta] = 1
        return Supply(cell, y, variable, units, is_eta)
