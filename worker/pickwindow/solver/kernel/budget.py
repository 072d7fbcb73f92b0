"""How long a piece of work may go on, and how a caller watches or stops it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pickwindow.domain.plan import StageName


@dataclass(frozen=True, slots=True)
class Progress:
    stage: StageName
    seconds: float  # spent on the window so far
    orders: int
    cost: float  # racks, or distance
    bound: float | None


@dataclass(frozen=True, slots=True)
class Control:
    """Setting `stop`, from any thread, makes every step return its best result at once."""

    stop: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Progress], None] | None = None


@dataclass(frozen=True, slots=True)
class Budget:
    """A deadline on the monotonic clock.

    With `effort`, work must also end after a count of its own steps (about a second's worth for each
    unit) and must not otherwise depend on the clock. The deadline is then only a safety net.
    """

    deadline: float
    effort: float | None = None
    stop: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def of(cls, seconds: float) -> "Budget":
        return cls(time.monotonic() + seconds)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def is_spent(self) -> bool:
        return self.seconds_left <= 0

    @property
    def size(self) -> float:
        """Seconds, or units of effort, to plan with."""
        return self.seconds_left if self.effort is None else self.effort

    def share(self, fraction: float, at_most: float = float("inf")) -> "Budget":
        size = min(self.size * fraction, at_most)
        if self.effort is None:
            return replace(self, deadline=time.monotonic() + size)
        return replace(self, effort=size)
