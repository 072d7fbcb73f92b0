"""How a plan's figures are counted. The planner states them by this, and the checker verifies them by it."""

import math
from collections.abc import Iterable, Mapping, Sequence

from pickwindow.domain.plan import PickerWork, Stage, Stats
from pickwindow.domain.window import Order, Rack, Window


def stats_of(
    window: Window, works: Sequence[PickerWork], stages: Sequence[Stage] = (), seconds: float = 0
) -> Stats:
    """`works` name only pickers, orders and racks of the window."""
    racks = {rack.id: rack for rack in window.racks}
    trips = {work.id: trips_of(work, racks) for work in works}
    visits = sum(len(work.racks) for work in works)
    units = sum(pick.quantity for work in works for pick in work.picks)
    waiting = waiting_orders(window, works)
    has_distances = visits > 0 or window.options.objective == "distance"
    distance = (
        _distance(window, racks, {work.id: set(work.racks) for work in works}) if has_distances else None
    )
    return Stats(
        racks_used=len({pick.rack for work in works for pick in work.picks}),
        rack_visits=visits,
        orders_picked=sum(len(work.orders) for work in works),
        units_picked=units,
        pile_on=round(units / visits, 3) if visits else 0.0,
        solve_seconds=seconds,
        stages=tuple(stages),
        must_pick_missed=sum(map(window.is_must_pick, waiting)),
        distance=distance,
        trips=sum(map(len, trips.values())),
        trip_distance=_distance(window, racks, trips)
        if distance is not None or any(trips.values())
        else None,
        late_orders=len(late_orders(window, waiting)),
        orders_moved=None if window.previous is None else len(moved_orders(window, works)),
    )


def trips_of(work: PickerWork, racks: Mapping[str, Rack]) -> tuple[str, ...]:
    """Its visits, less those at the head by racks that are at the picker already, once for each rack."""
    there: set[str] = set()
    for rack in work.racks:
        if racks[rack].at != work.id or rack in there:
            break
        there.add(rack)
    return work.racks[len(there) :]


def waiting_orders(window: Window, works: Iterable[PickerWork]) -> list[Order]:
    picked = {order for work in works for order in work.orders}
    return [order for order in window.orders if order.id not in picked]


def late_orders(window: Window, waiting: Iterable[Order]) -> list[Order]:
    """Those that are due before the next window ends."""
    if window.ends_at is None:
        return []
    end, seconds = window.ends_at, window.options.window_seconds
    return [order for order in waiting if order.due_at and (order.due_at - end).total_seconds() < seconds]


def moved_orders(window: Window, works: Iterable[PickerWork]) -> list[str]:
    """The orders that had a picker in the replaced plan, and have another or wait. Finished ones are gone."""
    picker_of = {order: work.id for work in works for order in work.orders}
    still_open = {order.id for order in window.orders} | window.invalid_orders.keys()
    return [
        order
        for work in window.previous or ()
        for order in work.orders
        if order in still_open and picker_of.get(order) != work.id
    ]


def workloads(window: Window, works: Iterable[PickerWork]) -> dict[str, float]:
    """By picker."""
    orders = {order.id: order for order in window.orders}
    return {work.id: math.fsum(orders[order].work for order in work.orders) for work in works}


def _distance(
    window: Window, racks: Mapping[str, Rack], arrivals: Mapping[str, Iterable[str]]
) -> float | None:
    distances = [
        racks[rack].distance_to(picker) for picker in window.pickers for rack in arrivals.get(picker.id, ())
    ]
    return None if None in distances else round(math.fsum(filter(None, distances)), 6)
