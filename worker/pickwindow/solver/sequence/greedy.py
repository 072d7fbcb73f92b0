"""A quick rack sequence for a few bins. It keeps every pick as it is and only puts them in order."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

from pickwindow.domain.plan import Pick

# How many of a rack's orders are weighed for a bin. This keeps the time linear.
_CANDIDATES = 30


def greedy_sequence(picks: Iterable[Pick], bins: int) -> list[Pick]:
    """Where nothing else decides, orders start in the order of their first picks."""
    station = _Station(picks, bins)
    for needs in station.needs.values():
        while needs:
            station.visit(station.best_rack() if station.awaited else next(iter(needs)))
    return station.sequence


class _Station:
    def __init__(self, picks: Iterable[Pick], bins: int):
        self.needs: dict[str, dict[str, list[Pick]]] = defaultdict(dict)  # by order, then by rack
        for pick in picks:
            self.needs[pick.order].setdefault(pick.rack, []).append(pick)
        self.bins = self.free_bins = bins
        self.sequence: list[Pick] = []
        self.awaited: dict[str, list[str]] = {}  # by rack: the open orders that need it
        # By rack: the orders not yet begun that need only it, and those that need others too.
        self.quick: dict[str, list[str]] = defaultdict(list)
        self.slow: dict[str, dict[str, None]] = defaultdict(dict)
        for order, racks in self.needs.items():
            for rack in racks:
                if len(racks) == 1:
                    self.quick[rack].append(order)
                else:
                    self.slow[rack][order] = None

    def best_rack(self) -> str:
        """One that will not have to come again, if there is one, and that frees most bins."""

        def merit(rack: str) -> tuple[bool, int, int]:
            freed = sum([len(self.needs[order]) == 1 for order in self.awaited[rack]])
            stranded = len(self.slow[rack]) - freed - self.free_bins
            if stranded <= 0:
                return True, freed - len(self.slow[rack]), len(self.awaited[rack])
            return False, len(self.awaited[rack]) + freed, -stranded

        return max(islice(self.awaited, _CANDIDATES), key=merit)

    def visit(self, rack: str) -> None:
        for order in self.awaited.pop(rack, ()):
            self.sequence += self.needs[order].pop(rack)
            self.free_bins += not self.needs[order]
        if self.free_bins:
            for order in self.quick.pop(rack, ()):
                self.sequence += self.needs[order].pop(rack)
        while self.free_bins and self.slow[rack]:
            candidates = islice(self.slow[rack], _CANDIDATES)
            self._begin(min(candidates, key=lambda order: self._burden(order, rack)), rack)

    def _burden(self, order: str, here: str) -> tuple[int, int]:
        """The racks that it needs and no open order does, and the other orders that those would bring."""
        new = [rack for rack in self.needs[order] if rack != here and rack not in self.awaited]
        brought = sum([len(self.slow[rack]) for rack in new])
        # A lone bin does best where there is a next order to go on with.
        return len(new), -brought if self.bins == 1 else brought

    def _begin(self, order: str, rack: str) -> None:
        for needed in self.needs[order]:
            del self.slow[needed][order]
        self.sequence += self.needs[order].pop(rack)
        self.free_bins -= 1
        for needed in self.needs[order]:
            self.awaited.setdefault(needed, []).append(order)
