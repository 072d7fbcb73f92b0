"""A window and its plan, with what several rules look up."""

from dataclasses import replace
from functools import cached_property

from pickwindow.domain.balance import with_balance
from pickwindow.domain.bins import open_bins
from pickwindow.domain.figures import stats_of, workloads
from pickwindow.domain.leftovers import Leftovers, units_taken
from pickwindow.domain.plan import BacklogEntry, Plan, Stats
from pickwindow.domain.window import Order, Window

# A stated figure may be rounded to two places.
ROUNDING = 0.0051


class Case:
    def __init__(self, window: Window, plan: Plan):
        window = replace(window, options=plan.options)
        self.window = _as_read_before_trips(window) if plan.predates_trips else window
        self.plan = plan
        self.orders = {order.id: order for order in self.window.orders}
        self.racks = {rack.id: rack for rack in self.window.racks}
        self.pickers = {picker.id: picker for picker in self.window.pickers}
        self.taken = units_taken(plan.pickers)

    @cached_property
    def entries(self) -> list[tuple[BacklogEntry, Order]]:
        """The backlog, less the invalid orders."""
        return [
            (entry, self.orders[entry.order]) for entry in self.plan.backlog if entry.order in self.orders
        ]

    @cached_property
    def balanced(self) -> Window:
        return with_balance(self.window)

    @cached_property
    def leftovers(self) -> Leftovers:
        return Leftovers(self.balanced, self.plan.pickers, (order for _, order in self.entries))

    @cached_property
    def open_bins(self) -> dict[str, dict[str, int]]:
        return open_bins(self.window)

    @cached_property
    def workloads(self) -> dict[str, float]:
        return workloads(self.window, self.plan.pickers)

    @cached_property
    def true_stats(self) -> Stats:
        return stats_of(self.window, self.plan.pickers)

    def bins_cost_trips(self, picker: str) -> bool:
        """There, a rack that visits anyway may have to come again for one more pick."""
        return self.pickers[picker].bins is not None and not self.plan.predates_trips


def _as_read_before_trips(window: Window) -> Window:
    """The planner of such a plan ignored these fields, so it cannot be held to them."""
    return replace(
        window,
        orders=tuple(
            replace(o, needs=frozenset(), bin=None) if o.needs or o.bin else o for o in window.orders
        ),
        racks=tuple(replace(rack, slots={}) if rack.slots else rack for rack in window.racks),
    )
