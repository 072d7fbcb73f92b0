"""A window as arrays. Orders, racks and pickers keep the window's positions as their numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat

import numpy as np

from pickwindow.domain.balance import balanced
from pickwindow.domain.window import Options, Position, Window
from pickwindow.solver.arrays import NONE, Flags, Floats, Ints, Table
from pickwindow.solver.tiers import OTHER, classify, urgency_of

NOWHERE = -2  # pinned to a picker that the window does not have


@dataclass(frozen=True, eq=False)
class Problem:
    window: Window
    skus: list[str]  # only those that some order asks for
    lines: Table
    stock: Table  # each figure capped at the SKU's demand
    tier: Ints  # by order; see `tiers`
    whole: Flags  # by order: of several units, and to be picked from one rack
    urgency: Floats  # by order, 0 to 1; all 0 where no order is more pressing than another
    workload: Floats
    order_pin: Ints  # a picker, NONE or NOWHERE
    rack_pin: Ints
    rack_zone: Ints  # or NONE
    picker_zone: Ints
    capacity: Ints  # capped at the number of orders
    max_workload: Floats  # inf for no limit
    min_workload: Floats  # 0 for no floor

    @classmethod
    def of(cls, window: Window) -> "Problem":
        orders, racks, pickers = window.orders, window.racks, balanced(window)
        skus = list(dict.fromkeys(chain.from_iterable(order.lines for order in orders)))
        sku_number = {sku: number for number, sku in enumerate(skus)}
        lines = _table([order.lines for order in orders], sku_number)
        stock = _table([rack.stock for rack in racks], sku_number)
        np.minimum(stock.units, lines.total()[stock.sku], out=stock.units)
        pin_number = {None: NONE} | {picker.id: number for number, picker in enumerate(pickers)}
        zones = dict.fromkeys(chain((picker.zone for picker in pickers), (rack.zone for rack in racks)))
        zone_number = {zone: NONE if zone is None else number for number, zone in enumerate(zones)}
        tier, whole = classify(window, lines, stock)
        return cls(
            window=window,
            skus=skus,
            lines=lines,
            stock=stock,
            tier=tier,
            whole=whole,
            urgency=urgency_of(orders),
            workload=np.array([order.work for order in orders], float),
            order_pin=_ints(pin_number.get(order.pinned_to, NOWHERE) for order in orders),
            rack_pin=_ints(pin_number.get(rack.pinned_to, NOWHERE) for rack in racks),
            rack_zone=_ints(zone_number[rack.zone] for rack in racks),
            picker_zone=_ints(zone_number[picker.zone] for picker in pickers),
            capacity=_ints(min(picker.capacity, len(orders)) for picker in pickers),
            max_workload=np.array(
                [np.inf if picker.max_workload is None else picker.max_workload for picker in pickers], float
            ),
            min_workload=np.array([picker.min_workload or 0 for picker in pickers], float),
        )

    @property
    def options(self) -> Options:
        return self.window.options

    @property
    def order_count(self) -> int:
        return len(self.lines)

    @property
    def rack_count(self) -> int:
        return len(self.stock)

    @property
    def picker_count(self) -> int:
        return len(self.capacity)

    @property
    def in_first_stage(self) -> Flags:
        return self.tier < OTHER

    @property
    def reserves(self) -> bool:
        """Whether the chosen racks must also hold, between them, the stock of the other orders."""
        return self.options.strategy in ("singles_later", "single_rack")

    @property
    def by_distance(self) -> bool:
        return self.options.objective == "distance"

    def may_visit(self, racks: Ints, pickers: Ints) -> Flags:
        """By pins, zones and a capacity above 0. The arguments broadcast against each other."""
        pin, zone, picker_zone = self.rack_pin[racks], self.rack_zone[racks], self.picker_zone[pickers]
        in_zone = (zone == NONE) | (picker_zone == NONE) | (zone == picker_zone)
        return np.asarray(in_zone & ((pin == NONE) | (pin == pickers)) & (self.capacity[pickers] > 0))

    def distance(self, racks: Ints, pickers: Ints) -> Floats:
        """NaN where the snapshot does not say. The arguments broadcast against each other."""
        (rack_x, rack_y), (picker_x, picker_y) = self.positions
        manhattan = np.abs(rack_x[racks] - picker_x[pickers]) + np.abs(rack_y[racks] - picker_y[pickers])
        keys, given = self.given_distances
        if not len(keys):
            return np.asarray(manhattan)
        wanted = racks * self.picker_count + pickers
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, given[found], manhattan)

    @cached_property
    def positions(self) -> tuple[Floats, Floats]:
        return (
            _coordinates([rack.position for rack in self.window.racks]),
            _coordinates([picker.position for picker in self.window.pickers]),
        )

    @cached_property
    def given_distances(self) -> tuple[Ints, Floats]:
        picker_number = {picker.id: number for number, picker in enumerate(self.window.pickers)}
        given = {
            number * self.picker_count + picker_number[picker_id]: distance
            for number, rack in enumerate(self.window.racks)
            for picker_id, distance in rack.distances.items()
            if picker_id in picker_number
        }
        keys = _ints(given)
        by_key = np.argsort(keys)
        return keys[by_key], np.fromiter(given.values(), float)[by_key]


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _coordinates(positions: Sequence[Position | None]) -> Floats:
    pairs = [(np.nan, np.nan) if at is None else (at.x, at.y) for at in positions]
    return np.array(pairs, float).reshape(-1, 2).T


def _table(rows: Sequence[dict[str, int]], sku_number: dict[str, int]) -> Table:
    row = np.repeat(np.arange(len(rows)), _ints(map(len, rows)))
    sku = _ints(map(sku_number.get, chain.from_iterable(rows), repeat(NONE)))
    units = _ints(chain.from_iterable(cells.values() for cells in rows))
    wanted = (sku != NONE) & (units > 0)
    return Table.from_cells(row[wanted], sku[wanted], units[wanted], len(rows), len(sku_number))
