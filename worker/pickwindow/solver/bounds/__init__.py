"""Bounds that hold over all of a window's racks."""

from pickwindow.solver.bounds.orders import most_orders, most_others

__all__ = ["most_orders", "most_others"]
