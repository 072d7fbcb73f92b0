"""The units that each order takes from each rack, and what the racks have left."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping

from pickwindow.domain.plan import Pick
from pickwindow.domain.window import Order, Rack

Stock = dict[str, dict[str, int]]  # units by rack, then by SKU

# So many racks are weighed for a line, or as many as it needs. This keeps the time linear.
RACKS_WEIGHED = 40


class Station:
    """One picker's orders and picks. `left` is shared by all stations, as racks may be."""

    def __init__(self, racks: Iterable[Rack], left: Stock):
        self.left = left
        self.orders: dict[str, Order] = {}
        self.picks: dict[str, list[Pick]] = {}  # by order
        self._racks = list(racks)
        self._holders: dict[str, list[str]] = {}
        self._stocked: dict[str, list[str]] = {}  # the holders, less some that have run out
        self._giving: set[str] = set()

    def expect(self, orders: Iterable[Order]) -> None:
        """Finds the racks for these orders' SKUs. It must come before anything else about them."""
        new = {sku for order in orders for sku in order.lines if sku not in self._holders}
        self._holders.update({sku: [] for sku in new})
        self._stocked.clear()  # stock may have been handed back since
        for rack in self._racks if new else ():
            for sku in rack.stock.keys() & new:
                self._holders[sku].append(rack.id)

    def can_fill(self, order: Order) -> bool:
        return all(
            sum(self.left[rack][sku] for rack in self._holders[sku]) >= units
            for sku, units in order.lines.items()
        )

    def fill_from(self, order: Order, rack: str) -> None:
        self._begin(order)
        for sku, units in order.lines.items():
            self._take(order, rack, sku, units)

    def fill(self, order: Order) -> None:
        """From few racks: each time the one that gives most of the rest, and at a tie one already in use."""
        self._begin(order)
        if len(order.lines) == 1:
            ((sku, units),) = order.lines.items()
            if len(holders := self._holders[sku]) == 1:
                self._take(order, holders[0], sku, units)
                return
        lacking = dict(order.lines)
        offers: dict[str, list[str]] = defaultdict(list)
        for sku, units in lacking.items():
            for rack in self._candidates(sku, units):
                offers[rack].append(sku)
        for rack in self._best_first(offers, lacking):
            for sku in offers[rack]:
                if units := min(lacking.get(sku, 0), self.left[rack][sku]):
                    self._take(order, rack, sku, units)
                    lacking[sku] -= units
                    if not lacking[sku]:
                        del lacking[sku]

    def split_orders(self) -> list[Order]:
        return [
            self.orders[order]
            for order, picks in self.picks.items()
            if picks[0].rack != picks[-1].rack  # an order's picks from one rack stand together
        ]

    def make_whole(self, order: Order, racks_tried: int | None) -> bool:
        """Moves a split order to one rack, if any has enough left. Says whether it did."""
        picks = self.picks[order.id]
        own = {(pick.rack, pick.sku): pick.quantity for pick in picks}
        for rack in min((self._holders[sku] for sku in order.lines), key=len)[:racks_tried]:
            left = self.left[rack]
            if all(left.get(sku, 0) + own.get((rack, sku), 0) >= units for sku, units in order.lines.items()):
                for pick in picks:
                    self.left[pick.rack][pick.sku] += pick.quantity
                self.fill_from(order, rack)
                return True
        return False

    def _candidates(self, sku: str, units: int) -> list[str]:
        if sku not in self._stocked:
            self._stocked[sku] = self._holders[sku][::-1]
        stocked = self._stocked[sku]
        found: list[str] = []
        while stocked and (units > 0 or len(found) < RACKS_WEIGHED):
            if left := self.left[rack := stocked.pop()][sku]:
                found.append(rack)
                units -= left
        stocked += reversed(found)
        return found

    def _best_first(self, offers: Mapping[str, list[str]], lacking: Mapping[str, int]) -> Iterable[str]:
        """Gains only fall as `lacking` shrinks, so a rack is weighed again only when it comes to the top."""

        def rank(rack: str) -> tuple[int, bool, str]:
            left = self.left[rack]
            gain = sum([min(lacking.get(sku, 0), left[sku]) for sku in offers[rack]])
            return -gain, rack not in self._giving, rack

        queue = [rank(rack) for rack in offers]
        heapq.heapify(queue)
        is_fresh = True
        while lacking:
            rack = heapq.heappop(queue)[-1]
            if is_fresh or not queue or (now := rank(rack)) <= queue[0]:
                is_fresh = False
                yield rack
            else:
                heapq.heappush(queue, now)

    def _begin(self, order: Order) -> None:
        self.orders[order.id] = order
        self.picks[order.id] = []

    def _take(self, order: Order, rack: str, sku: str, units: int) -> None:
        self.left[rack][sku] -= units
        self._giving.add(rack)
        self.picks[order.id].append(Pick(order.id, rack, sku, units))
