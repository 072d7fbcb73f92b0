"""The simulated warehouse: its arrivals, and its stock as picks and replenishment change it."""

import random
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from pickwindow.domain.leftovers import short_skus, units_taken
from pickwindow.domain.plan import Plan
from pickwindow.domain.window import Order, Rack
from pickwindow.lab.generator import draw_order

OPENING = datetime(2030, 1, 7, 6, tzinfo=UTC)
WINDOW = timedelta(minutes=15)
# Hours from an order's arrival to its deadline, and the share of orders with that promise.
PROMISES = {1: 0.2, 2: 0.4, 4: 0.4}
WINDOWS_TO_REFILL = 2


def end_of(window: int) -> datetime:
    return OPENING + (window + 1) * WINDOW


@dataclass(frozen=True, slots=True)
class Arrival:
    order: Order
    at: datetime
    deadline: datetime


def draw_arrivals(racks: tuple[Rack, ...], count: int, window: int, seed: int) -> list[Arrival]:
    """The orders that came in during the window before this one, oldest first. Full racks could fill each."""
    rng = random.Random(f"{seed}/{window}")
    full: dict[str, int] = defaultdict(int)
    for rack in racks:
        for sku, units in rack.stock.items():
            full[sku] += units
    skus, arrivals = list(full), []
    for number, moment in enumerate(sorted(rng.random() for _ in range(count))):
        at = end_of(window - 2) + moment * WINDOW
        deadline = at + timedelta(hours=rng.choices(list(PROMISES), list(PROMISES.values()))[0])
        # An order may be done at any time in its window, so it is due in the last one that ends in time.
        due_at = deadline - (deadline - OPENING) % WINDOW
        order = Order(f"w{window}-{number}", draw_order(rng, skus), due_at=due_at)
        while short_skus(order, full):
            order = replace(order, lines=draw_order(rng, skus))
        arrivals.append(Arrival(order, at, deadline))
    return arrivals


class Shelves:
    """A slot that falls to half its starting stock or less is full again a few windows later."""

    def __init__(self, racks: tuple[Rack, ...]):
        self._full = {rack.id: rack for rack in racks}
        self._stock = {rack.id: dict(rack.stock) for rack in racks}
        self._refill_at: dict[tuple[str, str], int] = {}

    def racks_at(self, window: int) -> tuple[Rack, ...]:
        for rack, sku in [slot for slot, due in self._refill_at.items() if due <= window]:
            self._stock[rack][sku] = self._full[rack].stock[sku]
            del self._refill_at[rack, sku]
        return tuple(
            replace(rack, stock={sku: units for sku, units in self._stock[rack.id].items() if units})
            for rack in self._full.values()
        )

    def take(self, plan: Plan, window: int) -> None:
        for rack, taken in units_taken(plan.pickers).items():
            for sku, units in taken.items():
                self._stock[rack][sku] -= units
                if 2 * self._stock[rack][sku] <= self._full[rack].stock[sku]:
                    self._refill_at.setdefault((rack, sku), window + 1 + WINDOWS_TO_REFILL)
