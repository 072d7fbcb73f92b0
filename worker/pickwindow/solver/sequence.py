"""The order in which racks reach a picker and picks are made."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

from pickwindow.domain.plan import Pick, PickerWork
from pickwindow.domain.window import Picker, Window
from pickwindow.solver.budget import Budget
from pickwindow.solver.picks_ledger import Station
from pickwindow.solver.sequence_greedy import greedy_sequence

Ranks = Mapping[str, int]  # by order; the lower, the more pressing


def rack_by_rack(picker: Picker, station: Station, ranks: Ranks) -> PickerWork:
    """Each rack once, as the most pressing orders need them. Bins are not looked at."""
    visits: dict[str, list[Pick]] = defaultdict(list)
    for order in sorted(station.picks, key=ranks.__getitem__):
        for pick in station.picks[order]:
            visits[pick.rack].append(pick)
    return work_of(picker.id, [pick for picks in visits.values() for pick in picks])


def work_of(picker: str, picks: Sequence[Pick]) -> PickerWork:
    orders = dict.fromkeys([pick.order for pick in picks])
    racks = [rack for rack, _ in groupby([pick.rack for pick in picks])]
    return PickerWork(picker, tuple(orders), tuple(racks), tuple(picks))


def fit_to_bins(
    window: Window, works: Sequence[PickerWork], ranks: Ranks, budget: Budget
) -> list[PickerWork]:
    return [
        work if picker.bins is None else work_of(work.id, greedy_sequence(work.picks, picker.bins))
        for picker, work in zip(window.pickers, works, strict=True)
    ]
