from collections import Counter
from itertools import combinations
from random import Random

from tests.solver.model.cases import allocation_of, division_of, problem_of
from tests.solver.windows import rack


def takes(problem, allocation):
    """Order, rack and units."""
    columns = problem.lines.row[allocation.take_line], allocation.visit_rack[allocation.take_visit]
    return sorted(zip(*columns, allocation.take_units, strict=True))


def test_shared_racks_fill_the_orders_exactly_when_no_group_of_pickers_is_short():
    """That is Hall's condition, which needs no flow."""
    random, verdicts = Random(0), []
    for _ in range(300):
        orders = [random.choices("ab", k=random.randint(1, 3)) for _ in range(4)]
        racks = [random.choices("ab", k=random.randint(1, 6)) for _ in range(5)]
        seats = [random.randrange(3) for _ in orders]
        visits = [(r, p) for r in range(5) for p in random.sample(range(3), random.randint(1, 2))]
        expected = all(
            Counter(sku for order, seat in zip(orders, seats, strict=True) if seat in group for sku in order)
            <= Counter(sku for r in {r for r, p in visits if p in group} for sku in racks[r])
            for size in (1, 2, 3)
            for group in combinations(range(3), size)
        )
        problem = problem_of(orders, racks, [4] * 3, max_pickers_per_rack=2)
        allocation = division_of(problem, seats, visits)
        assert allocation.picked.all() == expected
        got, given = [Counter() for _ in orders], [Counter() for _ in racks]
        for line, visit, units in zip(
            allocation.take_line, allocation.take_visit, allocation.take_units, strict=True
        ):
            order, sku = problem.lines.row[line], problem.skus[problem.lines.sku[line]]
            assert (allocation.visit_rack[visit], seats[order]) in visits
            assert allocation.visit_picker[visit] == seats[order]
            got[order][sku] += units
            given[allocation.visit_rack[visit]][sku] += units
        assert got == [
            Counter(o if picked else ()) for o, picked in zip(orders, allocation.picked, strict=True)
        ]
        assert all(units <= Counter(held) for units, held in zip(given, racks, strict=True))
        verdicts.append(expected)
    assert 50 < sum(verdicts) < 250


def test_a_picker_leaves_a_shared_rack_to_one_that_has_no_other():
    problem = problem_of(["aa", "aa"], ["aa", "a", "a"], [1, 1], max_pickers_per_rack=2)
    allocation = allocation_of(problem, [0, 1], [(0, 0), (1, 0), (2, 0), (0, 1)])
    assert takes(problem, allocation) == [(0, 1, 1), (0, 2, 1), (1, 0, 2)]


def test_home_racks_are_served_before_larger_orders():
    problem = problem_of(["aaa", "aa"], ["aaa", "a", "a"], [2])
    allocation = allocation_of(problem, [0, 0], [(0, 0), (1, 0), (2, 0)], homes=[-1, 0])
    assert allocation.home_racks(problem).tolist() == [-1, 0]


def test_an_order_whose_home_cannot_fill_it_is_dropped():
    problem = problem_of(["ab", "b"], ["a", "bb"], [2])
    allocation = division_of(problem, [0, 0], [(0, 0), (1, 0)], homes=[0, -1])
    assert (allocation.picked.tolist(), allocation.racks.tolist()) == ([False, True], [1])


def test_a_rack_that_is_there_already_comes_first_and_an_idle_one_stays_away():
    problem = problem_of(["ab"], ["a", "z", rack("b", at="p0")], [1])
    assert allocation_of(problem, [0], [(0, 0), (1, 0), (2, 0)]).visit_rack.tolist() == [2, 0]


def test_quantities_in_the_billions_are_divided_exactly():
    many = {"a": 10**9}
    problem = problem_of([many] * 6, [many] * 6, [3, 3], max_pickers_per_rack=2)
    allocation = allocation_of(problem, [0, 0, 0, 1, 1, 1], [(r, p) for r in range(6) for p in range(2)])
    assert allocation.take_units.sum() == 6 * 10**9
