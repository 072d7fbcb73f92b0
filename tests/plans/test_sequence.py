import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

from pickwindow.domain.checker import check_plan
from pickwindow.domain.window import Order, Picker
from pickwindow.solver.sequence import search
from tests.plans.cases import NOON, at_one_picker, plan_of, random_units, window_of


def fewest_visits(window) -> int:
    """Breadth-first over every way of picking unit by unit, from any rack that has the SKU."""
    bins = window.pickers[0].bins
    full = tuple(tuple(sorted(Counter(order.lines).elements())) for order in window.orders)
    shelves = tuple(tuple(sorted(Counter(rack.stock).elements())) for rack in window.racks)

    def less(rows, number, sku):
        at = rows[number].index(sku)
        return (*rows[:number], rows[number][:at] + rows[number][at + 1 :], *rows[number + 1 :])

    states, visits = {(full, shelves)}, 0
    seen = set()
    while all(any(needs) for needs, _ in states):
        stack = [(*state, rack) for state in states for rack in range(len(shelves))]
        states, visits = set(), visits + 1
        while stack:
            needs, stock, rack = state = stack.pop()
            if state in seen:
                continue
            seen.add(state)
            states.add((needs, stock))
            is_open = [0 < len(need) < len(whole) for need, whole in zip(needs, full, strict=True)]
            for order, need in enumerate(needs):
                if is_open[order] or sum(is_open) < bins:
                    skus = set(need) & set(stock[rack])
                    stack += [(less(needs, order, sku), less(stock, rack, sku), rack) for sku in skus]
    return visits


def tight_window(rng: random.Random):
    """The racks hold what the orders need, and at most one unit more, so every rack has to come."""
    orders = [random_units(rng, "ABCDEF", 3, 1 + (rng.random() < 0.2)) for _ in range(rng.randint(4, 5))]
    racks = [Counter() for _ in range(rng.randint(3, 5))]
    usual = {sku: rng.choice(racks) for sku in "ABCDEF"}
    for sku in (sku for order in orders for sku in Counter(order).elements()):
        (usual[sku] if rng.random() < 0.7 else rng.choice(racks))[sku] += 1
    racks = [rack for rack in racks if rack]
    if min(rack.total() for rack in racks) > 1:
        rng.choice(racks)[rng.choice("ABCDEF")] += 1
    return window_of(orders, map(dict, racks), [Picker("p", 9, bins=rng.choice([1, 1, 2]))])


def test_tiny_cases_match_exhaustive_search():
    with_repeats = beating_greedy = 0
    for seed in range(50):
        window = tight_window(random.Random(seed))
        plan = plan_of(window, at_one_picker(window))
        assert check_plan(window, plan) == [], seed
        assert plan.stats.rack_visits == fewest_visits(window), seed
        with_repeats += plan.stats.rack_visits > plan.stats.racks_used
        beating_greedy += plan.stats.rack_visits < plan_of(window, at_one_picker(window), 0).stats.rack_visits
    assert with_repeats >= 8
    assert beating_greedy >= 8


def ring(racks: int, bins: int | None, **options):
    """Each order needs two neighbouring racks."""
    orders = [{f"s{n}": 1, f"s{(n + 1) % racks}": 1} for n in range(racks)]
    return window_of(orders, [{f"s{n}": 2} for n in range(racks)], [Picker("p", 99, bins=bins)], **options)


@pytest.mark.parametrize(("bins", "visits"), [(1, 13), (2, 12), (10**12, 12), (None, 12)])
def test_a_ring_of_orders_needs_two_bins_or_one_repeat(bins, visits):
    window = ring(12, bins)
    assert plan_of(window, at_one_picker(window), effort=0.05).stats.rack_visits == visits


def test_no_search_is_made_without_repeats_or_without_time(monkeypatch):
    monkeypatch.setattr(search, "anneal", None)
    for window, effort in ((ring(12, 2), 1), (ring(12, 1), 0)):
        assert check_plan(window, plan_of(window, at_one_picker(window), effort)) == []


def crowded(seed: int, bins: int | None):
    rng = random.Random(1)
    orders = [{f"s{sku}": 1 for sku in rng.sample(range(15), 2)} for _ in range(40)]
    return window_of(orders, [{f"s{n}": 40} for n in range(15)], [Picker("p", 40, bins=bins)], seed=seed)


def test_an_effort_repeats_the_sequence_for_a_seed():
    works = [
        plan_of(w, at_one_picker(w), 0.05).pickers for w in (crowded(0, 3), crowded(0, 3), crowded(1, 3))
    ]
    assert works[0] == works[1] != works[2]


@pytest.mark.parametrize("bins", [None, 1])
def test_must_pick_orders_go_first_and_then_the_sooner_due(bins):
    orders = [Order(f"o{n}", {f"s{n}": 1}, due_at=NOON - timedelta(hours=n)) for n in range(5)]
    orders[1] = replace(orders[1], must_pick=True)
    window = window_of(orders, [{f"s{n}": 1} for n in range(5)], [Picker("p", 5, bins=bins)])
    assert plan_of(window, at_one_picker(window)).pickers[0].orders == ("o1", "o4", "o3", "o2", "o0")


def test_must_pick_orders_come_early_also_where_bins_are_scarce():
    window, places = crowded(0, 3), []
    for pressing in window.orders[::5]:
        orders = tuple(replace(order, must_pick=order is pressing) for order in window.orders)
        plan = plan_of(replace(window, orders=orders), at_one_picker(window), 0.1)
        places.append(plan.pickers[0].orders.index(pressing.id))
    assert sum(places) / len(places) < 8  # of 40
