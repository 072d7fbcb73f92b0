"""From an allocation to the plan that is published."""

from pickwindow.solver.planning.building import build_plan

__all__ = ["build_plan"]
