import numpy as np

from pickwindow.solver.model.problem import Problem
from pickwindow.solver.model.stock_flow import divide_stock
from tests.solver.windows import window_of


def problem_of(*parts, **options):
    return Problem.of(window_of(*parts, **options))


def division_of(problem, order_picker, visits, homes=None):
    """`visits` are pairs of a rack and a picker."""
    racks, pickers = np.array(visits, np.int64).reshape(-1, 2).T
    return divide_stock(problem, np.array(order_picker, np.int64), racks, pickers, homes and np.array(homes))


def allocation_of(problem, order_picker, visits, homes=None):
    allocation = division_of(problem, order_picker, visits, homes)
    assert allocation.order_picker.tolist() == list(order_picker)
    return allocation
