"""One pick window: what a valid snapshot says."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from pickwindow.domain.plan import PickerWork

Strategy = Literal["all", "singles_later", "single_rack", "urgent", "pile_on"]
Engine = Literal["hybrid", "scip", "greedy"]
Objective = Literal["racks", "distance"]
ItemKind = Literal["order", "rack", "stock_entry"]

# Workloads are floats, so 0.1 + 0.2 has to fit a limit of 0.3.
WORKLOAD_TOLERANCE = 1e-7


@dataclass(frozen=True, slots=True)
class Position:
    x: float
    y: float


@dataclass(frozen=True, slots=True)
class Order:
    id: str
    lines: dict[str, int]  # units by SKU, each 1 or more
    must_pick: bool = False
    due_at: datetime | None = None
    windows_waited: int = 0
    workload: float | None = None
    pinned_to: str | None = None
    priority: int = 0
    needs: frozenset[str] = frozenset()
    bin: int | None = None  # from 1: it is open there, at the picker that it is pinned to

    @property
    def units(self) -> int:
        return sum(self.lines.values())

    @property
    def work(self) -> float:
        """The workload in force: as given, or else the order's units."""
        return self.units if self.workload is None else self.workload


@dataclass(frozen=True, slots=True)
class Picker:
    id: str
    capacity: int
    zone: str | None = None
    position: Position | None = None
    max_workload: float | None = None
    min_workload: float | None = None
    bins: int | None = None
    skills: frozenset[str] = frozenset()

    def may_take(self, order: Order) -> bool:
        return order.pinned_to in (None, self.id) and order.needs <= self.skills


@dataclass(frozen=True, slots=True)
class Rack:
    id: str
    stock: dict[str, int]  # units by SKU, each 1 or more
    pinned_to: str | None = None
    zone: str | None = None
    position: Position | None = None
    distances: dict[str, float] = field(default_factory=dict)
    at: str | None = None  # the picker where it stands, or to which it is on its way
    # For the SKUs that have a slot: how their `stock` is divided. None stands for entries without one.
    slots: dict[str, dict[str | None, int]] = field(default_factory=dict)

    def may_visit(self, picker: Picker) -> bool:
        in_zone = self.zone is None or picker.zone is None or self.zone == picker.zone
        return in_zone and self.pinned_to in (None, picker.id)

    def distance_to(self, picker: Picker) -> float | None:
        if picker.id in self.distances:
            return self.distances[picker.id]
        if self.position is None or picker.position is None:
            return None
        return abs(self.position.x - picker.position.x) + abs(self.position.y - picker.position.y)


@dataclass(frozen=True, slots=True)
class Options:
    strategy: Strategy = "all"
    engine: Engine = "hybrid"
    time_limit_seconds: float = 10
    seed: int = 0
    rack_reduction: bool = True
    combined: bool = False
    objective: Objective = "racks"
    max_pickers_per_rack: int = 1
    max_windows_waited: int = 4
    threads: int = 1
    # Counted work in place of the clock, so that a run repeats. One unit is roughly a second of one core.
    effort: float | None = None
    # The combined form's trade between racks (or distance) and other orders. Both or neither.
    rack_weight: float | None = None
    order_weight: float | None = None
    count_trips: bool = True
    window_seconds: float = 900
    balance: float | None = None
    skip_bad_items: bool = False


@dataclass(frozen=True, slots=True)
class Window:
    window_id: str
    orders: tuple[Order, ...]
    racks: tuple[Rack, ...]
    pickers: tuple[Picker, ...]
    site: str = "default"
    options: Options = Options()
    ends_at: datetime | None = None
    carry_backlog: bool = False
    cancelled_orders: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # from reading the snapshot; the plan repeats them
    replaces: str | None = None
    previous: "tuple[PickerWork, ...] | None" = None  # in a replan, the work of the plan that it replaces
    invalid_orders: dict[str, str] = field(default_factory=dict)  # by id, the cause; see `skip_bad_items`
    # How many faulty items of each kind were left out. Orders without a usable id count too.
    skipped_items: dict[ItemKind, int] = field(default_factory=dict, compare=False)
    # Those of the snapshot's own orders that its `cancelled_orders` took out.
    withdrawn_orders: frozenset[str] = field(default=frozenset(), compare=False)

    @property
    def is_replan(self) -> bool:
        return self.replaces is not None or self.previous is not None

    def is_must_pick(self, order: Order) -> bool:
        is_due = order.due_at is not None and self.ends_at is not None and order.due_at <= self.ends_at
        return order.must_pick or is_due or order.windows_waited >= self.options.max_windows_waited
