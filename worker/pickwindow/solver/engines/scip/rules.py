"""The rules of a valid allocation, one function for each family of rows."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.kernel.arrays import Floats
from pickwindow.solver.engines.scip.model import Terms
from pickwindow.solver.engines.scip.takes import reserve_margin
from pickwindow.solver.engines.scip.variables import GRID, Variables, divide_up
from pickwindow.solver.tiers import FIRST


def one_picker_per_order(m: Variables) -> None:
    """Pins need no rows, and nor do zones: a pair that they forbid has no variable."""
    m.model.add_rows(Terms(m.x.item, m.x.variable), Terms(m.v.item, m.v.variable, -1), lower=0, upper=0)


def capacity(m: Variables) -> None:
    m.model.add_rows(Terms(m.x.picker, m.x.variable), upper=m.problem.capacity)


def max_workload(m: Variables) -> None:
    limited = np.isfinite(m.problem.max_workload)
    limit = np.where(limited, m.problem.max_workload, 0) + WORKLOAD_TOLERANCE
    step = _workload_step(m, limit)
    order, picker, x = (column[limited[m.x.picker]] for column in m.x)
    work = np.floor(m.problem.workload[order] / step[picker])
    m.model.add_rows(Terms(picker, x, work), upper=np.floor(limit / step + 1e-6))


def min_workload(m: Variables) -> None:
    floor = np.maximum(m.problem.min_workload - WORKLOAD_TOLERANCE, 0)
    step = _workload_step(m, floor)
    needed = np.ceil(floor / step - 1e-6)
    order, picker, x = (column[np.isin(m.x.picker, m.f.item)] for column in m.x)
    work = np.minimum(np.ceil(m.problem.workload[order] / step[picker]), needed[picker])
    m.model.add_rows(Terms(picker, x, work), Terms(m.f.item, m.f.variable, -needed[m.f.item]), lower=0)


def _workload_step(m: Variables, limit: Floats) -> Floats:
    """By picker: the workload that counts as 1 in its row."""
    work = m.problem.workload[m.v.item]
    is_exact = (work == np.rint(work)).all() & (limit <= GRID)
    return np.where(is_exact, 1, np.maximum(limit, WORKLOAD_TOLERANCE) / GRID)


def max_pickers_per_rack(m: Variables) -> None:
    y, u, problem = m.y, m.u, m.problem
    visits = Terms(y.item, y.variable)
    if not m.shares_racks:
        m.model.add_rows(visits, Terms(u.item, u.variable, -1), lower=0, upper=0)
        return
    kappa = min(problem.options.max_pickers_per_rack, problem.picker_count)
    visits_left = kappa - np.bincount(m.part.rest.visit_rack, minlength=problem.rack_count)
    m.model.add_rows(visits, Terms(u.item, u.variable, -visits_left[u.item]), upper=0)
    m.model.add_rows(visits, Terms(u.item, u.variable, -1), lower=0)
    m.model.add_rows(Terms(y.variable, y.variable), Terms(y.variable, m.u_of(y.item), -1), upper=0)


def stock_at_picker(m: Variables) -> None:
    lines, supply = m.problem.lines, m.supply
    x, line = m.join(m.x.item, lines.row)
    given = m.key(m.problem.stock.sku[supply.cell], m.y.picker[supply.y])
    m.model.add_rows(
        Terms(given, supply.variable, supply.units),
        Terms(m.key(lines.sku[line], m.x.picker[x]), m.x.variable[x], -m.line_units[line]),
        lower=0,
    )


def shared_stock(m: Variables) -> None:
    """A picker takes only from a rack that visits it, and all together take no more than it holds."""
    cell, y, eta = (column[m.supply.is_eta] for column in (m.supply.cell, m.supply.y, m.supply.variable))
    m.model.add_rows(Terms(eta, eta), Terms(eta, m.y.variable[y], -m.cell_units[cell]), upper=0)
    cells = np.unique(cell)
    held = Terms(cells, m.u_of(m.problem.stock.row[cells]), -m.cell_units[cells])
    m.model.add_rows(Terms(cell, eta), held, upper=0)


def whole_orders(m: Variables) -> None:
    """A whole order has one home rack at its picker. Only a must-pick or pinned one may go without."""
    z, problem, lines, supply = m.z, m.problem, m.problem.lines, m.supply
    if not problem.whole.any():
        return
    whole = np.flatnonzero(problem.whole[m.x.item])
    slack = np.where(problem.tier[m.x.item] == FIRST, 0, -np.inf)
    m.model.add_rows(Terms(z.x, z.variable), Terms(whole, m.x.variable[whole], -1), lower=slack, upper=0)
    m.model.add_rows(Terms(z.variable, z.variable), Terms(z.variable, m.y.variable[z.y], -1), upper=0)
    home, line = m.join(m.x.item[z.x], lines.row)
    taken = z.y[home] * lines.sku_count + lines.sku[line]
    held = supply.y * lines.sku_count + problem.stock.sku[supply.cell]
    used = np.isin(held, taken)
    m.model.add_rows(
        Terms(taken, z.variable[home], m.line_units[line]),
        Terms(held[used], supply.variable[used], -supply.units[used]),
        upper=0,
    )


def reserved_stock(m: Variables) -> None:
    """The chosen racks hold, and the pickers have room for, the first-stage and the reserved orders."""
    problem, rest, lines, stock = m.problem, m.part.rest, m.problem.lines, m.problem.stock
    if not problem.reserves:
        return
    first = problem.in_first_stage[m.v.item]
    order, covered = (np.concatenate((of_v[first], of_w)) for of_v, of_w in zip(m.v, m.w, strict=True))
    taken = int((rest.picked & problem.in_first_stage).sum() + rest.reserved.sum())
    m.model.add_rows(Terms(0, covered), upper=int(problem.capacity.sum()) - taken)

    margin = reserve_margin(problem, rest)
    which, line = m.join(order, lines.row)
    shortfall = lines.total(np.isin(np.arange(problem.order_count), order)) - margin
    is_new = np.isin(stock.row, np.setdiff1d(m.u.item, rest.visit_rack))
    cell = np.flatnonzero(is_new & (shortfall[stock.sku] > 0))
    sku, at_risk = stock.sku[cell], shortfall[lines.sku[line]] > 0
    which, line = which[at_risk], line[at_risk]
    held = divide_up(np.minimum(stock.units[cell], shortfall[sku]), m.scale[sku])
    m.model.add_rows(
        Terms(sku, m.u_of(stock.row[cell]), held),
        Terms(lines.sku[line], covered[which], -m.line_units[line]),
        lower=-margin // m.scale,
    )


RULES = (
    one_picker_per_order,
    capacity,
    max_workload,
    min_workload,
    max_pickers_per_rack,
    stock_at_picker,
    shared_stock,
    whole_orders,
    reserved_stock,
)
