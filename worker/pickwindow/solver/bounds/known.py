"""All that is known about the best possible allocation of a window."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pickwindow.solver.bounds import counting, orders
from pickwindow.solver.bounds.demand import Demand
from pickwindow.solver.bounds.pooled import least_net_cost
from pickwindow.solver.kernel.budget import Budget
from pickwindow.solver.model.aims import Score
from pickwindow.solver.model.problem import Problem

FIRST_STAGE = Score._fields[: Score._fields.index("extras")]
SECOND_STAGE = Score._fields[len(FIRST_STAGE) :]


class Aim(NamedTuple):
    """A field of `Score`. Each level of the counts is an aim of its own."""

    name: str
    level: int = 0


@dataclass(eq=False)
class Bounds:
    """Make one for a stage and hand it round. It keeps each bound for as long as it applies."""

    problem: Problem

    def ceiling(self, score: Score) -> Score:
        """For each aim, and each level: what nothing beats that equals `score` in the aims before it.

        By counting, which is quick, and by what `tighten` and SCIP have learnt. Its `cost` is a lower bound,
        also for all that is at least as good in each earlier aim. Its `value` may be inf.
        """

    def proves(self, score: Score, aims: Sequence[str] = Score._fields) -> bool:
        """Whether the score is at its ceiling in the named aims."""

    def contradicts(self, score: Score) -> bool:
        """Whether a real allocation's score is above its ceiling, which means that a bound is wrong."""

    def tighten(self, score: Score, budget: Budget) -> None:
        """Works on the value's bound (under pile_on or weights) and on the cost's. Ends early if it can."""

    def learn(self, score: Score, aim: Aim, most: float) -> None:
        """Nothing that is at least as good as `score` in each earlier aim has more than this in `aim`."""
