"""The best that a tiny window allows, found by trying everything. It uses none of the solver's code."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, product
from typing import NamedTuple

from pickwindow.domain.plan import Plan
from pickwindow.domain.window import WORKLOAD_TOLERANCE, Order, Picker, Rack, Window

Placed = list[tuple[Order, Picker]]
Visits = list[tuple[Rack, tuple[Picker, ...]]]


class Aims(NamedTuple):
    """In order of importance. More is better in each."""

    must: int
    pinned: int
    first: int
    reserved: int
    floors: int
    trade: float
    saving: float
    others: int
    urgency: float


def best_aims(window: Window) -> Aims:
    judge = Judge(window)
    best = judge.aims([], split=0, reserved=0, cost=0)
    placings = list(judge.placings())
    for visits in judge.visit_plans():
        cost = judge.cost(visits)
        for placed in placings:
            hoped = judge.aims(placed, split=0, reserved=judge.most_reserved(placed, visits), cost=cost)
            if hoped > best and (split := judge.fewest_split(placed, visits)) is not None:
                best = max(best, hoped._replace(first=hoped.first - split))
    return best


def aims_of_plan(window: Window, plan: Plan, reserved: int, cost: float) -> Aims:
    """A plan shows neither its reservations nor the racks that were chosen only to hold them."""
    judge = Judge(window)
    orders, pickers = {o.id: o for o in window.orders}, {p.id: p for p in window.pickers}
    placed = [(orders[order], pickers[work.id]) for work in plan.pickers for order in work.orders]
    sources = {(pick.order, pick.rack) for work in plan.pickers for pick in work.picks}
    racks_of_order = Counter(order for order, _ in sources)
    split = sum(racks_of_order[order] > 1 for order in judge.whole)
    return judge.aims(placed, split, reserved, cost)


def _total(units_by_sku: Iterable[dict[str, int]]) -> Counter[str]:
    return sum(map(Counter, units_by_sku), Counter())


def _subsets(items, largest):
    return (subset for size in range(largest + 1) for subset in combinations(items, size))


class Judge:
    def __init__(self, window: Window) -> None:
        self.window, self.options = window, window.options
        in_stock = _total(rack.stock for rack in window.racks)
        self.orders = [order for order in window.orders if Counter(order.lines) <= in_stock]
        self.kind = {order.id: self._kind(order) for order in self.orders}
        self.whole = {
            order.id
            for order in self.orders
            if self.options.strategy == "single_rack" and order.units > 1 and self._fits_one_rack(order)
        }
        pressure = {
            order.id: (-order.due_at.timestamp() if order.due_at else -math.inf, order.windows_waited)
            for order in window.orders
        }
        levels = sorted(set(pressure.values()))
        self.urgency = {order: levels.index(key) / max(1, len(levels) - 1) for order, key in pressure.items()}

    def _fits_one_rack(self, order: Order) -> bool:
        return any(Counter(order.lines) <= Counter(rack.stock) for rack in self.window.racks)

    def _kind(self, order: Order) -> str:
        if self.window.is_must_pick(order):
            return "must"
        if order.pinned_to is not None:
            return "pinned"
        is_first = {
            "all": True,
            "singles_later": order.units > 1,
            "single_rack": self._fits_one_rack(order),
            "urgent": False,
        }
        return "first" if is_first[self.options.strategy] else "other"

    def placings(self) -> Iterator[Placed]:
        """Every way to give orders to pickers within pins, capacities and workloads."""
        pickers = self.window.pickers
        choices = [[None, *(p for p in pickers if order.pinned_to in (None, p.id))] for order in self.orders]
        for chosen in product(*choices):
            placed = [(order, picker) for order, picker in zip(self.orders, chosen, strict=True) if picker]
            if all(self._can_carry(p, [order for order, at in placed if at is p]) for p in pickers):
                yield placed

    @staticmethod
    def _can_carry(picker: Picker, orders: list[Order]) -> bool:
        limit = math.inf if picker.max_workload is None else picker.max_workload + WORKLOAD_TOLERANCE
        return len(orders) <= picker.capacity and sum(order.work for order in orders) <= limit

    def visit_plans(self) -> Iterator[Visits]:
        """Every way to send racks to pickers that can work."""
        racks, kappa = self.window.racks, self.options.max_pickers_per_rack
        working = [picker for picker in self.window.pickers if picker.capacity]
        choices = [_subsets([p for p in working if rack.may_visit(p)], kappa) for rack in racks]
        for chosen in product(*choices):
            yield [(rack, pickers) for rack, pickers in zip(racks, chosen, strict=True) if pickers]

    def cost(self, visits: Visits) -> float:
        if self.options.objective == "racks":
            return len(visits)
        return round(sum(rack.distance_to(picker) for rack, pickers in visits for picker in pickers), 6)

    def most_reserved(self, placed: Placed, visits: Visits) -> int:
        if self.options.strategy not in ("singles_later", "single_rack"):
            return 0
        first = [order for order, _ in placed if self.kind[order.id] != "other"]
        others = [order for order in self.orders if self.kind[order.id] == "other"]
        room = sum(picker.capacity for picker in self.window.pickers) - len(first)
        left = _total(rack.stock for rack, _ in visits) - _total(order.lines for order in first)
        subsets = _subsets(others, min(room, len(others)))
        return max(len(subset) for subset in subsets if _total(order.lines for order in subset) <= left)

    def fewest_split(self, placed: Placed, visits: Visits) -> int | None:
        """How many whole orders must come from several racks; None if the racks cannot fill the orders."""
        choices = []
        for order, picker in placed:
            homes = [rack for rack, pickers in visits if picker in pickers and order.id in self.whole]
            needs_home = order.id in self.whole and self.kind[order.id] == "first"
            choices.append(homes if needs_home else [*homes, None])
        splits = (
            len(self.whole & {order.id for order, _ in placed}) - sum(home is not None for home in homes)
            for homes in product(*choices)
            if self._can_fill(placed, homes, visits)
        )
        return min(splits, default=None)

    def _can_fill(self, placed: Placed, homes: tuple[Rack | None, ...], visits: Visits) -> bool:
        """Hall's condition: no group of pickers wants more than the racks that visit it have left."""
        left = {rack.id: Counter(rack.stock) for rack, _ in visits}
        loose = []
        for (order, picker), home in zip(placed, homes, strict=True):
            if home is None:
                loose.append((order, picker))
            elif Counter(order.lines) <= left[home.id]:
                left[home.id] -= Counter(order.lines)
            else:
                return False
        return all(
            _total(order.lines for order, picker in loose if picker in group)
            <= _total(left[rack.id] for rack, pickers in visits if any(p in group for p in pickers))
            for group in _subsets(self.window.pickers, len(self.window.pickers))
        )

    def aims(self, placed: Placed, split: int, reserved: int, cost: float) -> Aims:
        kinds = Counter(self.kind[order.id] for order, _ in placed)
        floors = sum(
            sum(order.work for order, at in placed if at is picker)
            >= picker.min_workload - WORKLOAD_TOLERANCE
            for picker in self.window.pickers
            if picker.min_workload
        )
        trade = (self.options.order_weight or 0) * kinds["other"] - (self.options.rack_weight or 0) * cost
        return Aims(
            must=kinds["must"],
            pinned=kinds["pinned"],
            first=len(placed) - kinds["other"] - split,
            reserved=reserved,
            floors=floors,
            trade=round(trade, 6),
            saving=-cost,
            others=kinds["other"],
            urgency=round(sum(self.urgency[order.id] for order, _ in placed), 9),
        )
