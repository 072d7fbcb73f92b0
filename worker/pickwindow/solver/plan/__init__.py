"""From the pickers' work to the plan that is published. It is built on the domain alone."""

from pickwindow.solver.plan.assembly import plan_of

__all__ = ["plan_of"]
