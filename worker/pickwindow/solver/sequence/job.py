"""One picker's picks as the arrays of the sequence kernel, and back."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from pickwindow.domain.plan import Pick
from pickwindow.solver.arrays import Ints, starts_of
from pickwindow.solver.sequence.kernel import RANDOM_RANGE, Job, Tour, Work

# A pick of more units changes racks only as a whole.
_UNITS_MOVED_SINGLY = 6


@dataclass(frozen=True)
class Freedom:
    """How far picks may change racks."""

    spare: Mapping[str, Mapping[str, int]]  # units by SKU, then by rack; a SKU that is absent stays put
    fixed_orders: frozenset[str] = frozenset()


@dataclass(eq=False)
class _Take:
    rack: str
    sku: str | None  # None where the rack cannot change; such picks of an order form one take
    units: int = 0
    picks: list[Pick] = field(default_factory=list)
    place: int = 0  # of its visit in the starting sequence


class _Cells:
    """An item is a SKU that several racks offer. All that must come from one given rack is an item too."""

    def __init__(self, takes: Sequence[_Take], freedom: Freedom, rack_number: Mapping[str, int]):
        self.racks: list[list[int]] = []  # by item
        self.free: list[int] = []
        self.of_take: list[int] = []
        self.item_of_take: list[int] = []
        items: dict[Hashable, tuple[int, dict[str, int]]] = {}
        for take in takes:
            key = take.rack if take.sku is None else (take.sku,)
            if key not in items:
                spare = {take.rack: 0} if take.sku is None else freedom.spare[take.sku]
                items[key] = len(items), {rack: cell for cell, rack in enumerate(spare, len(self.free))}
                self.racks.append([rack_number[rack] for rack in spare])
                self.free += spare.values()
            item, cells = items[key]
            self.item_of_take.append(item)
            self.of_take.append(cells[take.rack])


def _job_of(
    orders: Sequence[Sequence[_Take]], cells: _Cells, bins: int, pressure: Mapping[str, float], racks: int
) -> Job:
    takes = [take for order in orders for take in order]
    take_order = [number for number, order in enumerate(orders) for _ in order]
    take_item = _ints(cells.item_of_take)
    wants = set(zip(take_order, cells.item_of_take, strict=True))
    users = sorted({(rack, order) for order, item in wants for rack in cells.racks[item]})
    movable = np.flatnonzero([take.sku is not None for take in takes])
    ids = [dict.fromkeys(pick.order for take in order for pick in take.picks) for order in orders]
    return Job(
        bins=bins,
        pressure=np.array([sum(pressure.get(order, 0) for order in group) for group in ids], float),
        take_start=starts_of(_ints([len(order) for order in orders])),
        take_order=_ints(take_order),
        take_units=_ints([take.units for take in takes]),
        take_item=take_item,
        movable=movable[np.argsort(take_item[movable], kind="stable")],
        movable_start=starts_of(np.bincount(take_item[movable], minlength=len(cells.racks))),
        cell_start=starts_of(_ints([len(holders) for holders in cells.racks])),
        cell_rack=_ints([rack for holders in cells.racks for rack in holders]),
        user_start=starts_of(np.bincount([rack for rack, _ in users], minlength=racks)),
        users=_ints([order for _, order in users]),
    )


class Sequencing:
    """`job` and `work` start from a sequence of picks that fits the bins."""

    def __init__(
        self, picks: Sequence[Pick], bins: int, freedom: Freedom, pressure: Mapping[str, float], seed: int
    ):
        visits = [(rack, list(group)) for rack, group in groupby(picks, lambda pick: pick.rack)]
        self._racks = list(dict.fromkeys(rack for rack, _ in visits))
        self._pressure = pressure
        rack_number = {rack: number for number, rack in enumerate(self._racks)}
        self._orders = _group_takes([group for _, group in visits], freedom)
        takes = [take for order in self._orders for take in order]
        cells = _Cells(takes, freedom, rack_number)
        self.job = _job_of(self._orders, cells, min(bins, len(picks)), pressure, len(self._racks))
        tour = Tour(
            rack=_ints([rack_number[rack] for rack, _ in visits]),
            start=_ints([min(take.place for take in order) for order in self._orders]),
            end=_ints([max(take.place for take in order) for order in self._orders]),
        )
        self.work = Work(
            tour=tour,
            trial=Tour(*map(np.copy, tour)),
            take_cell=_ints(cells.of_take),
            cell_free=_ints(cells.free),
            first_place=np.zeros(len(self._racks), np.int64),
            next_place=np.zeros(len(visits), np.int64),
            crossing=np.zeros(len(visits) + 1, np.int64),
            opening=np.zeros(len(visits) + 1, np.int64),
            passing=np.zeros(len(visits) + 1, np.int64),
            random=_ints([1 + (seed * 69621 + 12345) % (RANDOM_RANGE - 1)]),
        )
        self.visits = len(visits)
        self._kept = [array.copy() for array in self._state]

    @property
    def _state(self) -> tuple[Ints, ...]:
        return (*self.work.tour, self.work.take_cell, self.work.cell_free)

    @property
    def repeats(self) -> int:
        """Of the tour that was last kept."""
        return self.visits - len(set(self._kept[0][: self.visits].tolist()))

    def keep(self, visits: int) -> None:
        self.visits, self._kept = visits, [array.copy() for array in self._state]

    def restore(self) -> None:
        for array, kept in zip(self._state, self._kept, strict=True):
            array[:] = kept

    def reverse_if_earlier(self) -> None:
        """A tour needs the same bins backwards."""
        racks, starts, ends, *_ = self._kept
        last = self.visits - 1
        if (self.job.pressure * (last - starts - ends)).sum() < 0:
            self._kept[:3] = np.append(racks[last::-1], racks[self.visits :]), last - ends, last - starts

    def picks(self) -> list[Pick]:
        """The kept tour in working order."""
        tour_racks, starts, ends, cells, _ = (array.tolist() for array in self._kept)
        racks = iter(self.job.cell_rack[cells].tolist())
        placed: Counter[tuple[int, int, float, str, str]] = Counter()
        for takes, start, end in zip(self._orders, starts, ends, strict=True):
            places = [tour_racks.index(next(racks), start, end + 1) for _ in takes]
            first, last = min(places), max(places)
            for take, place in zip(takes, places, strict=True):
                # Orders that are open go first and those that stay open last, so bins are freed in time.
                turn = 0 if place > first else 1 if place == last else 2
                for pick in take.picks:
                    placed[place, turn, -self._pressure.get(pick.order, 0), pick.order, pick.sku] += (
                        pick.quantity
                    )
        return [
            Pick(order, self._racks[tour_racks[place]], sku, units)
            for (place, _, _, order, sku), units in sorted(placed.items())
        ]


def _group_takes(visits: Sequence[Sequence[Pick]], freedom: Freedom) -> list[list[_Take]]:
    """The takes of each order. All orders that are tied to the same one rack count as one."""
    fixed: dict[str, dict[str, _Take]] = defaultdict(dict)
    orders: dict[str, list[_Take]] = defaultdict(list)
    for place, picks in enumerate(visits):
        for pick in picks:
            if pick.sku in freedom.spare and pick.order not in freedom.fixed_orders:
                pieces = pick.quantity if pick.quantity <= _UNITS_MOVED_SINGLY else 1
                piece = Pick(pick.order, pick.rack, pick.sku, pick.quantity // pieces)
                orders[pick.order] += [_Take(pick.rack, pick.sku, piece.quantity, [piece], place)] * pieces
            elif pick.rack in fixed[pick.order]:
                fixed[pick.order][pick.rack].picks.append(pick)
            else:
                fixed[pick.order][pick.rack] = _Take(pick.rack, None, 0, [pick], place)
                orders[pick.order].append(fixed[pick.order][pick.rack])
    grouped = []
    one_rack: dict[str, _Take] = {}
    for takes in orders.values():
        if len(takes) > 1 or takes[0].sku is not None:
            grouped.append(takes)
        elif one_rack.setdefault(takes[0].rack, takes[0]) is not takes[0]:
            one_rack[takes[0].rack].picks += takes[0].picks
    return grouped + [[take] for take in one_rack.values()]


def _ints(values: Sequence[int]) -> Ints:
    return np.array(values, np.int64)
