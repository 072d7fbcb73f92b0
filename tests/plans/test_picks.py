import random
from itertools import combinations

import pytest

from pickwindow.domain.checker import check_plan
from pickwindow.domain.errors import PickwindowError
from pickwindow.domain.window import Order, Picker, Rack
from pickwindow.solver.picks import is_feasible
from pickwindow.solver.problem import Problem
from tests.plans.cases import allocation_of, at_one_picker, plan_of, random_units, window_of

PROBLEM = Problem.of(
    window_of(
        [
            {"A": 2},
            {"A": 1, "B": 1},
            Order("o2", {"A": 1}, pinned_to="p1"),
            {"B": 1, "C": 1},
            {"B": 1, "D": 1},
        ],
        [
            {"A": 3, "B": 1},
            {"A": 1, "C": 1},
            Rack("r2", {"A": 1}, zone="x"),
            {"B": 5},
            Rack("r4", {"D": 1}, "p0"),
        ],
        [Picker("p0", 2), Picker("p1", 1, zone="y", max_workload=1), Picker("p2", 0)],
        strategy="single_rack",
    )
)
NOBODY = [-1] * 5
BOTH = [0, 0, -1, -1, -1]


@pytest.mark.parametrize(
    "allocation",
    [
        allocation_of(NOBODY, []),
        allocation_of(BOTH, [(0, 0)], homes={0: 0, 1: 0}),
        allocation_of([0, 0, 1, -1, -1], [(0, 0), (1, 1)]),
        allocation_of(BOTH, [(0, 0), (1, 1), (3, 1)], reserved={3}),
    ],
)
def test_a_sound_allocation_is_feasible(allocation):
    assert is_feasible(PROBLEM, allocation)


UNSOUND = {
    "too few orders": allocation_of([-1], []),
    "unknown picker": allocation_of([3, -1, -1, -1, -1], []),
    "unknown rack": allocation_of(NOBODY, [(5, 0)]),
    "visit twice": allocation_of(NOBODY, [(0, 0), (0, 0)]),
    "rack at two pickers": allocation_of(NOBODY, [(0, 0), (0, 1)]),
    "zone": allocation_of(NOBODY, [(2, 1)]),
    "rack pin": allocation_of(NOBODY, [(4, 1)]),
    "closed picker": allocation_of(NOBODY, [(0, 2)]),
    "order pin": allocation_of([-1, -1, 0, -1, -1], [(0, 0)]),
    "capacity": allocation_of([0, 0, -1, 0, -1], [(0, 0), (1, 0), (3, 0)]),
    "workload": allocation_of([1, -1, -1, -1, -1], [(0, 1)]),
    "stock": allocation_of(BOTH, [(1, 0), (3, 0)]),
    "home elsewhere": allocation_of([0, -1, -1, -1, -1], [(0, 1), (1, 0), (2, 0)], homes={0: 0}),
    "home short": allocation_of(BOTH, [(0, 0), (1, 0)], homes={0: 1}),
    "home without the SKU": allocation_of(BOTH, [(0, 0), (1, 0)], homes={1: 1}),
    "home of a waiting order": allocation_of(NOBODY, [(0, 0)], homes={0: 0}),
    "home of a single unit": allocation_of([-1, -1, 1, -1, -1], [(1, 1)], homes={2: 1}),
    "reserved first-stage order": allocation_of(NOBODY, [(0, 0)], reserved={0}),
    "reserved without stock": allocation_of(BOTH, [(0, 0), (1, 1)], reserved={3}),
    "reserved without room": allocation_of(BOTH, [(0, 0), (1, 0), (3, 0), (4, 0)], reserved={3, 4}),
}


@pytest.mark.parametrize("fault", UNSOUND)
def test_an_unsound_allocation_is_not_feasible(fault):
    assert not is_feasible(PROBLEM, UNSOUND[fault])


def test_shared_racks_are_feasible_exactly_when_no_group_of_pickers_is_short():
    """That is Hall's condition, which needs no flow."""
    rng, verdicts = random.Random(0), []
    for _ in range(300):
        orders = [random_units(rng, "AB", 2, 2) for _ in range(4)]
        racks = [random_units(rng, "AB", 2, 4) for _ in range(5)]
        seats = [rng.randrange(3) for _ in orders]
        visits = [(rack, picker) for rack in range(5) for picker in rng.sample(range(3), rng.randint(1, 2))]
        expected = all(
            sum(order.get(sku, 0) for order, seat in zip(orders, seats, strict=True) if seat in group)
            <= sum(racks[rack].get(sku, 0) for rack in {rack for rack, picker in visits if picker in group})
            for sku in "AB"
            for size in (1, 2, 3)
            for group in combinations(range(3), size)
        )
        window, allocation = (
            window_of(orders, racks, [4] * 3, max_pickers_per_rack=2),
            allocation_of(seats, visits),
        )
        assert is_feasible(Problem.of(window), allocation) == expected
        verdicts.append(expected)
    assert 50 < sum(verdicts) < 250


def sources(plan):
    return sorted((pick.order, pick.rack, pick.quantity) for work in plan.pickers for pick in work.picks)


def test_a_picker_leaves_a_shared_rack_to_one_that_has_no_other():
    window = window_of([{"A": 2}, {"A": 2}], [{"A": 2}, {"A": 1}, {"A": 1}], [1, 1], max_pickers_per_rack=2)
    plan = plan_of(window, allocation_of([0, 1], [(0, 0), (1, 0), (2, 0), (0, 1)]))
    assert sources(plan) == [("o0", "r1", 1), ("o0", "r2", 1), ("o1", "r0", 2)]


def test_home_racks_are_served_before_larger_orders():
    window = window_of([{"A": 3}, {"A": 2}], [{"A": 3}, {"A": 1}, {"A": 1}], [2], strategy="single_rack")
    plan = plan_of(window, allocation_of([0, 0], [(0, 0), (1, 0), (2, 0)], homes={1: 0}))
    assert ("o1", "r0", 2) in sources(plan)
    assert plan.warnings == ("Single-rack orders picked from several racks (1): 'o0'.",)


def test_an_order_comes_from_few_racks_and_idle_racks_stay_away():
    window = window_of([{"A": 1}, {"A": 1, "B": 1}], [{"A": 1}, {"B": 1}, {"A": 2, "B": 1}], [2])
    assert plan_of(window, at_one_picker(window)).pickers[0].racks == ("r2",)


def test_quantities_in_the_billions_are_divided_exactly():
    many = 10**9
    window = window_of([{"A": many}] * 6, [{"A": many}] * 6, [3, 3], max_pickers_per_rack=2)
    visits = [(rack, picker) for rack in range(6) for picker in range(2)]
    assert plan_of(window, allocation_of([0, 0, 0, 1, 1, 1], visits)).stats.units_picked == 6 * many


def test_no_plan_is_made_of_an_allocation_without_its_stock():
    window = window_of([{"A": 2}], [{"A": 1}], [1])
    with pytest.raises(PickwindowError, match="cannot fill"):
        plan_of(window, at_one_picker(window))


def test_a_sku_spread_over_very_many_racks_is_all_found():
    window = window_of([{"A": 100}] + [{"A": 2}] * 100, [{"A": 1}] * 300, [101])
    plan = plan_of(window, at_one_picker(window))
    assert (plan.stats.units_picked, check_plan(window, plan)) == (300, [])


def test_a_single_rack_order_finds_its_rack_behind_very_many_others():
    window = window_of([{"A": 2}], [{"A": 1}] * 100 + [{"A": 2}], [1], strategy="single_rack")
    assert sources(plan_of(window, at_one_picker(window))) == [("o0", "r100", 2)]
