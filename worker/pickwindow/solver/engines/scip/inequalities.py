"""The paper's valid inequalities. They remove no allocation, and only tighten the linear relaxation."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pickwindow.solver.kernel.arrays import Flags, Ints
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.engines.scip.model import ModelTooLargeError, Terms
from pickwindow.solver.engines.scip.variables import Variables, divide_up, scale_for


@dataclass(frozen=True, slots=True)
class Inequalities:
    """Which families are used. Those that are on were measured to help."""

    gamma: bool = True
    delta: bool = False
    delta_at_picker: bool = False
    line_at_picker: bool = False
    least_load: bool = False
    sole_holder: bool = False
    single_rack_used: bool = False


def add_inequalities(m: Variables, switches: Inequalities, certain: Flags, budget: Budget) -> None:
    """`certain` orders are picked, or reserved if they are OTHER, in every solution that is still allowed."""
    families = (
        (switches.gamma, gamma),
        (switches.delta, delta),
        (switches.delta_at_picker, delta_at_picker),
        # Scaling can round a small line down to nothing, and then only these rows ask a rack for it.
        (switches.line_at_picker or not m.line_units.all(), line_at_picker),
        (switches.least_load, least_load),
        (switches.sole_holder, sole_holder),
        (switches.single_rack_used, single_rack_used),
    )
    for is_on, add_family in families:
        if is_on and not budget.is_spent:
            with suppress(ModelTooLargeError):
                add_family(m, certain)


def gamma(m: Variables, certain: Flags) -> None:
    """Each SKU needs at least so many of the racks that hold it."""
    problem, stock = m.problem, m.problem.stock
    # Reserved orders may lean on the racks of the rest, which have no variable here.
    counted = certain & (problem.in_first_stage | (len(m.part.rest.visit_rack) == 0))
    demand = problem.lines.total(counted)
    cell = np.flatnonzero(np.isin(stock.row, m.u.item) & (demand[stock.sku] > 0))
    needed = _fewest(stock.sku[cell], stock.units[cell], demand)
    m.model.add_rows(Terms(stock.sku[cell], m.u_of(stock.row[cell])), lower=needed)


def delta(m: Variables, certain: Flags) -> None:
    """Each picked order needs at least so many of the racks that hold some of it."""
    order, rack, needed = _racks_of_orders(m)
    m.model.add_rows(Terms(order, m.u_of(rack)), Terms(m.v.item, m.v.variable, -needed[m.v.item]), lower=0)


def delta_at_picker(m: Variables, certain: Flags) -> None:
    """Those racks are at the order's picker."""
    order, rack, needed = _racks_of_orders(m)
    pair, y = m.join(rack, m.y.item)
    m.model.add_rows(
        Terms(m.key(order[pair], m.y.picker[y]), m.y.variable[y]),
        Terms(m.key(m.x.item, m.x.picker), m.x.variable, -needed[m.x.item]),
        lower=0,
    )


def line_at_picker(m: Variables, certain: Flags) -> None:
    """The racks at an order's picker hold each of its lines. No rack counts for more than the line."""
    lines = m.problem.lines
    scale = scale_for(lines.units)
    line, cell = m.holders(m.part.pickable)
    held = divide_up(np.minimum(m.part.stock_left[cell], lines.units[line]), scale[line])
    pair, y = m.join(m.problem.stock.row[cell], m.y.item)
    x, own_line = m.join(m.x.item, lines.row)
    m.model.add_rows(
        Terms(m.key(line[pair], m.y.picker[y]), m.y.variable[y], held[pair]),
        Terms(m.key(own_line, m.x.picker[x]), m.x.variable[x], -(lines.units // scale)[own_line]),
        lower=0,
    )


def least_load(m: Variables, certain: Flags) -> None:
    """A picker takes at least the certain orders for which the others have no room."""
    picked, room = certain & m.problem.in_first_stage, m.problem.capacity * m.part.pickers
    least = int(picked.sum()) - (room.sum() - room)
    counted = picked[m.x.item] & (least[m.x.picker] > 0)
    m.model.add_rows(Terms(m.x.picker[counted], m.x.variable[counted]), lower=least)


def sole_holder(m: Variables, certain: Flags) -> None:
    """An order goes with the only rack that holds one of its SKUs."""
    lines = m.problem.lines
    line, cell = m.holders(m.part.pickable)
    is_sole = np.bincount(line, minlength=len(lines.sku))[line] == 1
    pair, x = m.join(lines.row[line[is_sole]], m.x.item)
    rack = m.problem.stock.row[cell[is_sole]][pair]
    row, y = m.join(m.key(rack, m.x.picker[x]), m.key(m.y.item, m.y.picker))
    m.model.add_rows(Terms(np.arange(len(x)), m.x.variable[x]), Terms(row, m.y.variable[y], -1), upper=0)


def single_rack_used(m: Variables, certain: Flags) -> None:
    """A certain whole order needs one of the racks that can fill it."""
    order, rack = m.single_racks(certain & m.problem.whole)
    m.model.add_rows(Terms(order, m.u_of(rack)), lower=1)


def _racks_of_orders(m: Variables) -> tuple[Ints, Ints, Ints]:
    """The paper's Delta as pairs of order and rack, and by order a lower bound on its delta.

    The bound is the most racks that any one line needs, and 2 where no rack fills the order alone.
    """
    problem, lines, racks = m.problem, m.problem.lines, max(1, m.problem.rack_count)
    line, cell = m.holders(m.part.pickable)
    needed = np.full(problem.order_count, 2)
    needed[m.single_racks(m.part.pickable)[0]] = 1
    np.maximum.at(needed, lines.row, _fewest(line, m.part.stock_left[cell], lines.units))
    order, rack = np.divmod(np.unique(lines.row[line] * racks + problem.stock.row[cell]), racks)
    return order, rack, needed


def _fewest(group: Ints, units: Ints, demand: Ints) -> Ints:
    """For each group, how many of its largest figures it takes to reach its demand."""
    by_size = np.lexsort((-units, group))
    group, units = group[by_size], units[by_size]
    before = np.cumsum(units) - units
    before -= before[np.searchsorted(group, group)]
    return np.bincount(group[before < demand[group]], minlength=len(demand))
