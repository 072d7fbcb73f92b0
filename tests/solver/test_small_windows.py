"""Windows that can be worked out by eye, each for one rule, under every engine."""

from dataclasses import replace

import pytest

from pickwindow.domain.window import Position
from pickwindow.solver.steps import solve
from tests.solver.windows import STRATEGIES, after, order, picker, rack, window_of, with_options

ABC, COLD = ["aaaa", "bbbb", "cccc"], frozenset(["cold"])


@pytest.fixture(params=["hybrid", "scip", "greedy"])
def plan_for(request):
    def solved(*parts, **options):
        return solve(window_of(*parts, engine=request.param, effort=0.2, time_limit_seconds=600, **options))

    return solved


def picked(plan):
    return sorted(order for work in plan.pickers for order in work.orders)


def sources(plan):
    return sorted((pick.order, pick.rack, pick.quantity) for work in plan.pickers for pick in work.picks)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("winner", "loser"),
    [
        ({"pinned_to": "p0", "bin": 1}, {"must_pick": True}),
        ({"must_pick": True}, {"due_at": after(-600)}),
        ({"due_at": after(-60)}, {"due_at": after(0)}),
        ({"due_at": after(14)}, {"pinned_to": "p0"}),
        ({"pinned_to": "p0"}, {"priority": 9}),
        ({"priority": 2}, {"priority": 1}),
        ({"priority": 1}, {"windows_waited": 9}),
        ({"windows_waited": 5}, {"windows_waited": 4}),
        ({"windows_waited": 4}, {"due_at": after(600)}),
    ],
)
def test_precedence_outranks_trips(plan_for, strategy, winner, loser):
    orders = [order("cc", **loser), order("ab", **winner)]
    assert picked(plan_for(orders, ABC, [picker(1, bins=2)], strategy=strategy)) == ["o1"]


def test_a_negative_priority_goes_last(plan_for):
    assert picked(plan_for([order("c", priority=-1), "ab"], ABC, [1])) == ["o1"]


@pytest.mark.parametrize(("units", "capacity"), [("b", 1), ("a", 2)])
def test_the_place_or_the_stock_goes_to_the_more_urgent_order(plan_for, units, capacity):
    assert picked(plan_for(["a", order(units, windows_waited=2)], ["ab"], [capacity])) == ["o1"]


def test_short_stock_goes_to_the_orders_that_ask_least(plan_for):
    assert picked(plan_for(["aaa", "aa", "a"], ["aaa"], [3])) == ["o1", "o2"]


def test_one_rack_serves_as_many_pickers_as_it_may(plan_for):
    assert len(picked(plan_for(["a"] * 6, ["a" * 6], [2, 2, 2], max_pickers_per_rack=2))) == 4


def test_the_nearer_rack_is_sent(plan_for):
    racks = [rack("a", position=Position(x, 0)) for x in (9, 2, 5)]
    plan = plan_for(["a"], racks, [picker(1, position=Position(0, 0))], objective="distance")
    assert plan.pickers[0].racks == ("r1",)


def test_no_needless_rack_comes(plan_for):
    assert plan_for(["a", "ab"], ["a", "b", "aab"], [2]).pickers[0].racks == ("r2",)


def test_racks_that_are_at_their_picker_are_no_trips(plan_for):
    assert plan_for(["a", "b"], [rack("a", at="p0"), rack("b", at="p0"), "ab"], [2]).stats.trips == 0


def test_an_order_goes_to_the_picker_with_the_skills(plan_for):
    plan = plan_for(["a", order("a", needs=COLD)], ["aa", "a"], [2, picker(1, skills=COLD)])
    assert [work.orders for work in plan.pickers] == [("o0",), ("o1",)]


def test_work_moves_to_a_picker_below_its_minimum(plan_for):
    assert len(plan_for(["a"] * 3, ["aaa"] * 2, [3, picker(2, min_workload=2)]).pickers[1].orders) == 2


def test_balance_levels_the_load(plan_for):
    plan = plan_for("abcdef", "abcdef", [6, 6, 6], balance=0)
    assert [len(work.orders) for work in plan.pickers] == [2, 2, 2]


def test_racks_come_for_the_singles_too(plan_for):
    _, first, second = plan_for(["aa", "b", "b"], ["aa", "bb"], [2], strategy="singles_later").stats.stages
    assert (first.objective, second.objective, second.bound) == (2, 1, 1)


def test_under_urgent_other_orders_only_ride_along(plan_for):
    assert picked(plan_for([order("a", must_pick=True), "a", "b"], ABC, [3], strategy="urgent")) == [
        "o0",
        "o1",
    ]


def test_an_order_is_split_rather_than_left_waiting(plan_for):
    plan = plan_for(["aa", "aaa"], ["aaa", "a", "a"], [2], strategy="single_rack")
    assert picked(plan) == ["o0", "o1"]
    assert plan.warnings[-1].startswith("Single-rack orders picked from several racks (1)")


def test_a_single_rack_order_finds_its_rack_behind_very_many_others(plan_for):
    assert sources(plan_for(["aa"], ["a"] * 100 + ["aa"], [1], strategy="single_rack")) == [("o0", "r100", 2)]


def test_a_sku_spread_over_very_many_racks_is_all_found(plan_for):
    assert plan_for(["a" * 100] + ["aa"] * 100, ["a"] * 300, [101]).stats.units_picked == 300


def test_a_much_ordered_sku_comes_from_the_fullest_racks(plan_for):
    plan = plan_for(["a"] * sum(range(100, 120)), ["a" * units for units in range(20, 120)], [5000])
    assert sorted(plan.pickers[0].racks) == [f"r{number}" for number in range(80, 100)]


def test_quantities_in_the_billions_are_divided_exactly(plan_for):
    many = {"a": 10**9}
    assert plan_for([many] * 6, [many] * 6, [3, 3], max_pickers_per_rack=2).stats.units_picked == 6 * 10**9


ORDERS, RACKS = [{"a": 5_000_000}, "a", "z"], [{"a": 3_000_000}, {"a": 2_000_001}, ""]


@pytest.mark.parametrize(
    ("orders", "racks", "capacities", "count"),
    [
        ([], [], [], 0),
        (ORDERS, [], [2], 0),
        (ORDERS, RACKS, [], 0),
        (ORDERS, RACKS, [0], 0),
        (ORDERS, RACKS, [1], 1),
        (ORDERS, RACKS, [0, 1, 10**9, 1, 1], 2),
        ([], RACKS, [3], 0),
    ],
)
@pytest.mark.parametrize("strategy", ["all", "singles_later", "pile_on"])
def test_every_odd_window_gets_a_plan(plan_for, orders, racks, capacities, count, strategy):
    # Under pile_on a greedy plan starts at the small pickers, so the next order needs a shared rack.
    plan = plan_for(
        orders, racks, capacities, strategy=strategy, max_pickers_per_rack=1 + (strategy == "pile_on")
    )
    assert (plan.stats.orders_picked, len(plan.backlog)) == (count, len(orders) - count)


@pytest.mark.parametrize("bins", [None, 1])
def test_must_pick_orders_are_worked_first_and_then_the_sooner_due(plan_for, bins):
    orders = [order(sku, due_at=after(6000 - number)) for number, sku in enumerate("abcde")]
    orders[1] = replace(orders[1], must_pick=True)
    assert plan_for(orders, "abcde", [picker(5, bins=bins)]).pickers[0].orders == (
        "o1",
        "o4",
        "o3",
        "o2",
        "o0",
    )


@pytest.mark.parametrize(("bins", "trips"), [(1, 13), (2, 12), (10**12, 12), (None, 12)])
def test_a_ring_of_orders_needs_two_bins_or_one_more_trip(bins, trips):
    skus = "abcdefghijkl"
    orders = [skus[number] + skus[number - 1] for number in range(12)]
    window = window_of(orders, [sku * 2 for sku in skus], [picker(99, bins=bins)])
    assert solve(with_options(window, effort=0.1, time_limit_seconds=600)).stats.trips == trips
