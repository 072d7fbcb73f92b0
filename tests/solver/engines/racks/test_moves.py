"""Each move alone, in a window where it is the way to a better allocation."""

import logging
from typing import NamedTuple

import pytest

from pickwindow.solver.engines.racks import less_cost
from pickwindow.solver.engines.racks.anneal import anneal
from pickwindow.solver.model.problem import Problem
from tests.solver.engines.racks.cases import MOVE_NAMES, effort, unsteered_state, wasteful_start
from tests.solver.windows import order, picker, plain_window, rack, window_of

WAITS = UNUSED = -1


class Case(NamedTuple):
    orders: list
    racks: list
    capacities: list
    before: tuple  # the picker of each order, and of each rack
    after: tuple


def at(number, make, units):
    return make(units, pinned_to=f"p{number}")


CASES = {
    "shuffle_order": Case(
        ["a", "b"], ["ab", "a"], [2, picker(1, min_workload=1)], ([0, 0], [0, 1]), ([1, 0], [0, 1])
    ),
    "squeeze_order": Case(["a", "ab"], ["ab", "a"], [2, 2], ([0, WAITS], [0, 1]), ([1, 0], [0, 1])),
    "add_rack": Case(["a", "b"], ["a", "ab"], [2], ([WAITS] * 2, [UNUSED] * 2), ([0, 0], [UNUSED, 0])),
    "rescue_order": Case(["ab"], ["a", "b"], [1], ([WAITS], [UNUSED] * 2), ([0], [0, 0])),
    "fetch_rack": Case([at(0, order, "ab")], ["a", "b"], [1, 1], ([WAITS], [0, 1]), ([0], [0, 0])),
    "drop_rack": Case(["a", "b"], ["a", "ab"], [2], ([0, 0], [0, 0]), ([0, 0], [UNUSED, 0])),
    "swap_rack": Case(["a", "b"], ["a", "ab"], [2], ([0, WAITS], [0, UNUSED]), ([0, 0], [UNUSED, 0])),
    "upgrade_rack": Case(
        ["a", "b", "c"], ["a", "bc"], [2], ([0, WAITS, WAITS], [0, UNUSED]), ([WAITS, 0, 0], [UNUSED, 0])
    ),
    "send_rack": Case(["a", "b"], [at(0, rack, "a"), "b"], [1, 1], ([0, 0], [0, 0]), ([0, 1], [0, 1])),
    "exchange_racks": Case(
        ["a", "a", "b"], ["aa", "b"], [1, 2], ([0, WAITS, 1], [0, 1]), ([1, 1, 0], [1, 0])
    ),
}


@pytest.mark.parametrize("name", MOVE_NAMES)
def test_a_move_finds_what_it_is_for(name):
    orders, racks, capacities, before, after = CASES[name]
    problem = Problem.of(window_of(orders, racks, capacities))
    _, s = unsteered_state(problem, [name], temperature=0.001, rack_price=0.4, start=before)
    anneal(s.handle, 20_000)
    assert (s.orders.columns["picker"].tolist(), s.racks.columns["picker"].tolist()) == after
    assert [move for move, counters in zip(MOVE_NAMES, s.moves.columns, strict=True) if counters["kept"]] == [
        name
    ]


def test_the_debug_log_has_each_moves_counters(caplog):
    problem = Problem.of(plain_window())
    start = wasteful_start(problem)
    with caplog.at_level(logging.DEBUG, "pickwindow"):
        less_cost(problem, start, 0, effort(0.02), lambda *_: None)
    counters = {record.args[0]: record.args[1:3] for record in caplog.records}
    assert list(counters) == MOVE_NAMES
    assert all(0 <= kept < tried for tried, kept in counters.values())
