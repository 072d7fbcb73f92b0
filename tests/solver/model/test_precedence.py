from random import Random

import pytest

from tests.solver.model.cases import problem_of
from tests.solver.windows import after, order

IN_ORDER = [
    order("a", pinned_to="p0", bin=1),
    order("a", must_pick=True, due_at=after(0)),
    order("a", must_pick=True),
    order("a", due_at=after(-60)),
    order("a", due_at=after(14), pinned_to="p0"),
    order("a", due_at=after(1)),
    order("a", pinned_to="p0"),
    order("a", priority=2),
    order("a", priority=1),
    order("a", windows_waited=9, priority=-1),
    order("a", windows_waited=4),
    order("aa"),
    order("a", windows_waited=3, due_at=after(6000)),
    order("aa", priority=-1),
    order("aa", priority=-2),
]


def precedence_of(orders, racks=("aabb",), **options):
    return problem_of(orders, racks, [99], **options).precedence


def test_each_class_outranks_those_below_it():
    places = Random(0).sample(range(len(IN_ORDER)), len(IN_ORDER))
    precedence = precedence_of([IN_ORDER[place] for place in places], strategy="singles_later")
    assert precedence.rank.tolist() == places


def test_one_order_outranks_any_number_of_a_later_class():
    precedence = precedence_of([order("a", priority=1), *[order("a", windows_waited=4)] * 5])
    first = precedence.rank == 0
    assert precedence.counts(first).tolist() > precedence.counts(~first).tolist()


@pytest.mark.parametrize("strategy", ["urgent", "pile_on"])
def test_racks_are_chosen_for_the_pressing_classes_only(strategy):
    assert precedence_of(IN_ORDER, strategy=strategy).counted.tolist() == [True] * 11 + [False] * 4


def test_single_rack_puts_the_orders_that_one_rack_fills_first():
    precedence = precedence_of(["ab", "aa", "b"], ["aa", "b"], strategy="single_rack")
    assert precedence.rank.tolist() == [1, 0, 0]


def test_weights_turn_the_second_stage_into_extras():
    problem = problem_of(["aa", "a"], ["aaa"], [2], strategy="singles_later", order_weight=3, rack_weight=2)
    assert (problem.extras.tolist(), problem.extra_price) == ([False, True], 1.5)


def test_an_order_that_nobody_can_pick_is_on_no_level():
    assert precedence_of([order("z", must_pick=True), "a"]).counted.tolist() == [False, True]


def test_urgency_is_by_priority_then_due_time_then_wait():
    orders = [order("a", priority=1), order("a", due_at=after(600)), order("a", windows_waited=1), "a"]
    assert precedence_of(orders).urgency.tolist() == pytest.approx([1, 2 / 3, 1 / 3, 0])
