"""Which unit comes from which rack, and whether an allocation allows any such choice."""

from pickwindow.solver.picks.choosing import choose_picks, join_split_orders
from pickwindow.solver.picks.feasibility import is_feasible

__all__ = ["choose_picks", "is_feasible", "join_split_orders"]
