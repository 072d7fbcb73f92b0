"""How hard each order is."""

import numpy as np

from pickwindow.solver.kernel.arrays import Floats
from pickwindow.solver.model.problem import Problem


def scarcity(problem: Problem) -> Floats:
    """The share of all stock that each order asks for, summed over its SKUs."""
    lines, supply = problem.lines, np.maximum(problem.stock.total(), 1)
    return np.bincount(lines.row, lines.units / supply[lines.sku], len(lines)).astype(float)
