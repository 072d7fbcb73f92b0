"""Bounds that hold over all of a window's racks, with any bins."""

from pickwindow.solver.bounds.descent import compile_bounds
from pickwindow.solver.bounds.known import FIRST_STAGE, SECOND_STAGE, Aim, Bounds

__all__ = ["FIRST_STAGE", "SECOND_STAGE", "Aim", "Bounds", "compile_bounds"]
