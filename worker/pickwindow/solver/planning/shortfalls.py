"""What a plan could not do. Each kind of trouble makes one warning, however many ids it touches."""

import math
from collections.abc import Iterator, Sequence

from pickwindow.domain.plan import BacklogEntry
from pickwindow.domain.window import WORKLOAD_TOLERANCE, Order, Picker, Rack, Window
from pickwindow.solver.picks.ledger import Station
from pickwindow.solver.problem import Problem
from pickwindow.solver.tiers import FIRST

_IDS_SHOWN = 5


def shortfalls(
    problem: Problem, stations: Sequence[Station], waiting: Sequence[int], whole: frozenset[str]
) -> list[str]:
    return [
        f"{trouble} ({len(items)}): {_first_ids(items)}."
        for trouble, items in _troubles(problem, stations, waiting, whole)
        if items
    ]


def why_nothing_is_picked(window: Window, backlog: Sequence[BacklogEntry]) -> tuple[str, ...]:
    """For an empty plan. It can be the best by a strategy's aims while there is work that could be done."""
    strategy = window.options.strategy
    if strategy == "all" or not any(entry.reason == "racks_not_chosen" for entry in backlog):
        return ()
    return (
        f"Nothing is picked under the strategy {strategy!r}, though some orders could be. "
        "The strategy 'all' chooses racks for every order.",
    )


def _first_ids(items: Sequence[Order | Rack | Picker]) -> str:
    shown = ", ".join(repr(item.id) for item in items[:_IDS_SHOWN])
    return shown if len(items) <= _IDS_SHOWN else f"{shown} and {len(items) - _IDS_SHOWN} more"


def _troubles(
    problem: Problem, stations: Sequence[Station], waiting: Sequence[int], whole: frozenset[str]
) -> Iterator[tuple[str, Sequence[Order | Rack | Picker]]]:
    window, tiers = problem.window, problem.tier.tolist()
    pickers = {picker.id: picker for picker in window.pickers}
    orders = [window.orders[number] for number in waiting]
    yield "Must-pick orders left in the backlog", [order for order in orders if window.is_must_pick(order)]

    yield (
        "Orders pinned to a picker that is not in the snapshot",
        [order for order in orders if order.pinned_to is not None and order.pinned_to not in pickers],
    )
    yield "Pinned orders that their picker cannot take", [o for o in orders if o.pinned_to in pickers]
    pinned = [(rack, pickers.get(rack.pinned_to)) for rack in window.racks if rack.pinned_to is not None]
    yield (
        "Racks left unused, being pinned to a picker that is not in the snapshot",
        [rack for rack, picker in pinned if picker is None],
    )
    yield (
        "Racks left unused, being pinned to a picker in another zone",
        [rack for rack, picker in pinned if picker and not rack.may_visit(picker)],
    )
    yield (
        "Racks left unused, being pinned to a picker with a capacity of 0",
        [rack for rack, picker in pinned if picker and rack.may_visit(picker) and not picker.capacity],
    )

    yield (
        "Pickers below their min_workload",
        [
            picker
            for picker, station in zip(window.pickers, stations, strict=True)
            if _is_idle(picker, station)
        ],
    )
    if window.options.strategy != "all":  # there, they are the ordinary backlog
        yield (
            "First-stage orders left in the backlog",
            [window.orders[number] for number in waiting if tiers[number] == FIRST],
        )
    yield (
        "Single-rack orders picked from several racks",
        [order for station in stations for order in station.split_orders() if order.id in whole]
        if whole
        else [],
    )


def _is_idle(picker: Picker, station: Station) -> bool:
    if not picker.min_workload:
        return False
    return (
        math.fsum(order.work for order in station.orders.values()) < picker.min_workload - WORKLOAD_TOLERANCE
    )
