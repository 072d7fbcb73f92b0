"""Rows that remove a solution which only the rounding of large or fractional figures let through."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.model.allocation import workloads_of
from pickwindow.solver.kernel.arrays import Flags, Floats, Ints, Table
from pickwindow.solver.engines.scip.model import Terms
from pickwindow.solver.engines.scip.takes import find_takes, reserve_margin
from pickwindow.solver.engines.scip.variables import Variables


def cut_off_if_false(m: Variables, values: Floats) -> bool:
    """Checks the solution exactly, and adds a row against each fault. Returns whether there was any."""
    problem, inside, rows_before = m.problem, m.allocation_of(values), m.model.row_count
    x, y, z = m.x, m.y, m.z

    def forbid(demands: Ints, remedies: Ints) -> None:
        """One of the demands that are set must go, or one of the remedies that are not set must come."""
        demands, remedies = demands[values[demands] > 0.5], remedies[values[remedies] < 0.5]
        m.model.add_rows(Terms(0, demands), Terms(0, remedies, -1), upper=len(demands) - 1)

    for sku in find_takes(problem, inside, m.part.stock_left).short_skus.tolist():
        wants, holds = _has(problem.lines, sku), _has(problem.stock, sku)
        demands = np.concatenate((x.variable[wants[x.item]], z.variable[wants[x.item[z.x]]]))
        has_demand = np.isin(y.picker, inside.order_picker[wants])
        forbid(demands, y.variable[holds[y.item] & has_demand])
    if problem.reserves:
        for sku in np.flatnonzero(reserve_margin(problem, m.part.with_rest(inside)) < 0).tolist():
            wants, holds = _has(problem.lines, sku), _has(problem.stock, sku)
            picked = m.v.variable[(wants & problem.in_first_stage)[m.v.item]]
            forbid(np.concatenate((picked, m.w.variable[wants[m.w.item]])), m.u.variable[holds[m.u.item]])
    loads = workloads_of(problem, inside)
    for picker in np.flatnonzero(loads > problem.max_workload + WORKLOAD_TOLERANCE):
        forbid(x.variable[x.picker == picker], x.variable[:0])
    is_short = (loads < problem.min_workload - WORKLOAD_TOLERANCE)[m.f.item]
    for picker in m.f.item[is_short & (values[m.f.variable] > 0.5)]:
        forbid(m.f.variable[m.f.item == picker], x.variable[x.picker == picker])
    return m.model.row_count > rows_before


def _has(table: Table, sku: int) -> Flags:
    return np.asarray(np.bincount(table.row[table.sku == sku], minlength=len(table)) > 0)
