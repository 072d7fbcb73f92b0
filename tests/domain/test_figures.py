from dataclasses import replace
from datetime import timedelta

import pytest

from pickwindow.domain.figures import stats_of
from pickwindow.domain.window import Order, Rack
from tests.domain.cases import NOON, window_of, work_of

RACKS = [
    Rack("a", {"A": 9}, at="p0", distances={"p0": 1}),
    Rack("b", {"A": 9}, at="p0", distances={"p0": 10}),
    Rack("c", {"A": 9}, at="p1", distances={"p0": 100}),
]


@pytest.mark.parametrize(
    ("visits", "trips", "trip_distance", "distance"),
    [("ab", 0, 0, 11), ("abc", 1, 100, 111), ("cab", 3, 111, 111), ("acb", 2, 110, 111), ("abab", 2, 11, 11)],
)
def test_only_the_first_visits_of_racks_at_the_picker_are_no_trips(visits, trips, trip_distance, distance):
    window = window_of([{"A": len(visits)}], RACKS, [1, 1])

    stats = stats_of(window, [work_of("p0", *(f"o0 {rack} A" for rack in visits))])

    assert (stats.trips, stats.trip_distance, stats.distance) == (trips, trip_distance, distance)
    assert stats.rack_visits == len(visits)


def test_a_waiting_order_is_late_if_it_is_due_before_the_next_window_ends():
    orders = [Order(f"o{m}", {"A": 1}, due_at=NOON + timedelta(minutes=m)) for m in (-5, 0, 9, 10)]
    window = window_of([*orders, {"A": 1}], RACKS, [1], window_seconds=600)
    works = [work_of("p0", "o-5 a A")]

    assert stats_of(replace(window, ends_at=NOON), works).late_orders == 2
    assert stats_of(window, works).late_orders == 0


def test_an_order_moves_when_it_changes_picker_or_waits_but_not_when_it_is_done_or_new():
    window = window_of([{"A": 1}] * 5, RACKS, [9, 9])
    previous = (work_of("p0", "o0 a A", "o1 a A", "o2 a A", "done a A"), work_of("gone", "o3 b A"))
    works = [work_of("p0", "o0 a A", "o3 a A", "o4 a A"), work_of("p1", "o1 c A")]

    assert stats_of(replace(window, previous=previous), works).orders_moved == 3
    assert stats_of(window, works).orders_moved is None
