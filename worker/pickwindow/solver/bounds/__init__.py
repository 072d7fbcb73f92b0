"""Bounds that hold over all of a window's racks."""

from pickwindow.solver.bounds.cost import compile_bounds, cost_bound, quick_bound
from pickwindow.solver.bounds.orders import most_orders, most_others

__all__ = ["compile_bounds", "cost_bound", "most_orders", "most_others", "quick_bound"]
