"""Bounds that hold over all of a window's racks, with any bins."""

from pickwindow.solver.bounds.known import FIRST_STAGE, SECOND_STAGE, Aim, Bounds, aims_of

__all__ = ["FIRST_STAGE", "SECOND_STAGE", "Aim", "Bounds", "aims_of"]
