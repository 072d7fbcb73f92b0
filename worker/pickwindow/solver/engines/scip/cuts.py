"""Rows that remove a solution which only the rounding of large or fractional figures let through."""

import numpy as np

from pickwindow.domain.window import WORKLOAD_TOLERANCE
from pickwindow.solver.engines.scip.model import Terms
from pickwindow.solver.engines.scip.variables import Variables
from pickwindow.solver.kernel.arrays import Floats, Ints


def cut_off_if_false(m: Variables, values: Floats, short_skus: Ints) -> bool:
    """Checks the solution exactly, and adds a row against each fault. Returns whether there was any."""
    problem, x, y, z, families = m.problem, m.x, m.y, m.z, len(m.model.families)

    def forbid(demands: Ints, remedies: Ints) -> None:
        """One of the demands that are set must go, or one of the remedies that are not set must come."""
        demands, remedies = demands[values[demands] > 0.5], remedies[values[remedies] < 0.5]
        m.model.add_rows(Terms(0, demands), Terms(0, remedies, -1), upper=len(demands) - 1)

    for sku in short_skus.tolist():
        wants = np.isin(x.item, problem.lines.row[problem.lines.sku == sku])
        holds = np.isin(y.item, m.stock.row[m.stock.sku == sku])
        has_demand = np.isin(y.picker, x.picker[wants & (values[x.variable] > 0.5)])
        forbid(np.concatenate((x.variable[wants], z.variable[wants[z.x]])), y.variable[holds & has_demand])
    workloads = np.bincount(x.picker, problem.workload[x.item] * values[x.variable], problem.picker_count)
    for picker in np.flatnonzero(workloads > problem.limits.max_workload + WORKLOAD_TOLERANCE):
        forbid(x.variable[x.picker == picker], x.variable[:0])
    for (pickers, reaches), mark in m.workload_marks:
        for picker in pickers[(workloads < mark - WORKLOAD_TOLERANCE)[pickers] & (values[reaches] > 0.5)]:
            forbid(reaches[pickers == picker], x.variable[x.picker == picker])
    return len(m.model.families) > families
