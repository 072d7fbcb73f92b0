"""Puts each picker's picks in working order, and shares the budget out among those with bins."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from pickwindow.domain.bins import most_open
from pickwindow.domain.leftovers import Units, units_taken
from pickwindow.domain.plan import Pick, PickerWork
from pickwindow.domain.window import Picker, Window
from pickwindow.solver.budget import Budget
from pickwindow.solver.picks.ledger import RACKS_WEIGHED, Station
from pickwindow.solver.problem import Problem
from pickwindow.solver.sequence.greedy import greedy_sequence
from pickwindow.solver.sequence.job import Freedom, Sequencing
from pickwindow.solver.sequence.search import hurry, shorten
from pickwindow.solver.tiers import MUST

Pressure = Mapping[str, float]  # by order; one that is absent has none

_MUST_PICK_PRESSURE = 1000  # against an urgency of at most 1
# Choosing a visit to drop takes quadratic time and cannot be interrupted.
_MOST_VISITS_SEARCHED = 3000


def pressure_of(problem: Problem) -> Pressure:
    pressure = problem.urgency + _MUST_PICK_PRESSURE * (problem.tier == MUST)
    pressing = np.flatnonzero(pressure)
    orders = (problem.window.orders[number].id for number in pressing.tolist())
    return dict(zip(orders, pressure[pressing].tolist(), strict=True))


def rack_by_rack(picker: Picker, station: Station, pressure: Pressure) -> PickerWork:
    """Each rack once, as the most pressing orders need them. Bins are not looked at."""
    visits: dict[str, list[Pick]] = defaultdict(list)
    for order in sorted(station.picks, key=lambda order: -pressure.get(order, 0)):
        for pick in station.picks[order]:
            visits[pick.rack].append(pick)
    return _work_of(picker.id, [pick for picks in visits.values() for pick in picks])


def _work_of(picker: str, picks: Sequence[Pick]) -> PickerWork:
    orders = dict.fromkeys([pick.order for pick in picks])
    racks = [rack for rack, _ in groupby([pick.rack for pick in picks])]
    return PickerWork(picker, tuple(orders), tuple(racks), tuple(picks))


def _repeats_of(work: PickerWork) -> int:
    return len(work.racks) - len(set(work.racks))


def _is_pressed(work: PickerWork, pressure: Pressure) -> bool:
    return len({pressure.get(order, 0) for order in work.orders}) > 1


def fit_to_bins(
    window: Window, works: Sequence[PickerWork], pressure: Pressure, whole: frozenset[str], budget: Budget
) -> list[PickerWork]:
    """A greedy sequence for each picker with bins, improved for as long as the budget lasts."""
    works, rough = list(works), {}
    for number, (picker, work) in enumerate(zip(window.pickers, works, strict=True)):
        if picker.bins is not None and most_open(work.picks) > picker.bins:
            works[number] = work = _work_of(work.id, greedy_sequence(work.picks, picker.bins))
            if len(work.racks) <= _MOST_VISITS_SEARCHED and (
                _repeats_of(work) or _is_pressed(work, pressure)
            ):
                rough[number] = picker.bins
    if not rough or budget.is_spent:
        return works
    stock = _Stock(window, works, whole)
    # Easy pickers go first, as they tend to hand time back.
    weights = {number: 1 + _repeats_of(works[number]) for number in rough}
    all_weight = weight_left = sum(weights.values())
    for number in sorted(rough, key=weights.__getitem__):
        if budget.is_spent:
            break
        share = budget.share(weights[number] / (weight_left if budget.effort is None else all_weight))
        weight_left -= weights[number]
        work, seed = works[number], window.options.seed + number
        sequencing = Sequencing(work.picks, rough[number], stock.freedom(work), pressure, seed)
        is_pressed = _is_pressed(work, pressure)
        shorten(sequencing, share.share(0.9) if is_pressed else share)
        if is_pressed:
            hurry(sequencing, share if budget.effort is None else share.share(0.1))
        works[number] = _work_of(work.id, sequencing.picks())
    return works


class _Stock:
    """Which picks a picker's sequence may move between its racks without breaking a rule elsewhere."""

    def __init__(self, window: Window, works: Sequence[PickerWork], whole: frozenset[str]):
        self._racks = {rack.id: rack for rack in window.racks}
        self._pickers = Counter(rack for work in works for rack in set(work.racks))
        self._whole = whole

    def freedom(self, work: PickerWork) -> Freedom:
        taken = units_taken([work])
        skus = {pick.sku for pick in work.picks}
        spare: dict[str, Units] = defaultdict(dict)
        for rack, units in taken.items():
            stock = self._racks[rack].stock
            for sku in stock.keys() & skus:
                spare[sku][rack] = stock[sku] - units.get(sku, 0)
        sources = Counter(order for order, _ in {(pick.order, pick.rack) for pick in work.picks})
        # What is left on a shared rack decides what fits at other pickers, and what is left of a split
        # single-rack order's SKUs decides whether it may stay split. There, picks may only trade places.
        held = {pick.sku for pick in work.picks if pick.order in self._whole and sources[pick.order] > 1}
        held |= {sku for sku, racks in spare.items() if any(self._pickers[rack] > 1 for rack in racks)}
        choices = {
            sku: dict.fromkeys(racks, 0) if sku in held else racks
            for sku, racks in spare.items()
            if 1 < len(racks) <= RACKS_WEIGHED
        }
        return Freedom(choices, self._whole)


def warm_up_sequence() -> None:
    """Compiles or loads the kernel, on three orders that tie three racks into a ring."""
    picks = [Pick(order, rack, rack, 1) for order in ("ab", "bc", "ca") for rack in order]
    shorten(Sequencing(picks, 1, Freedom({}), {}, 0), Budget(math.inf, effort=1e-4))
