"""Each move alone, on a plan that it should be able to mend."""

import logging

import pytest

from pickwindow.solver.engines.sequence.schedule import anneal
from pickwindow.solver.model.goal import Goal
from pickwindow.solver.model.problem import Problem
from tests.solver.engines.sequence.cases import MOVE_NAMES, allocation_of, effort, greedy, searched, trips
from tests.solver.windows import picker, tight_window, window_of

ONE_BIN = [picker(9, bins=1)]
# The orders, the racks, the pickers and their sequences; then the orders and trips that the move reaches.
CASES = {
    "move_orders": (["a", "a"], ["aa"], [2, 2], [[(0, [0])], [(0, [1])]], (2, 1)),
    "empty_visits": (["ab"], ["a", "ab"], ONE_BIN, [[(0, [0]), (1, [0])]], (1, 1)),
    "merge_visits": (["a", "b"], ["a", "b", "ab"], [2], [[(0, [0]), (1, [1])]], (2, 1)),
    "merge_neighbours": (["ab"], ["a", "b", "ab"], ONE_BIN, [[(0, [0]), (1, [0])]], (1, 1)),
    "slide_visit": (["a", "b", "c"], ["ac", "b"], ONE_BIN, [[(0, [0]), (1, [1]), (0, [2])]], (3, 2)),
    "serve_waiting": (["a", "b"], ["a", "b"], ONE_BIN, [[(0, [0])]], (2, 2)),
    "sweep_visit": (["a", "b", "c"], ["ab", "c"], ONE_BIN, [[(0, [0])]], (2, 1)),
}


@pytest.mark.parametrize("move", MOVE_NAMES)
def test_the_move_mends_its_case(move):
    orders, racks, pickers, sequences, reached = CASES[move]
    problem = Problem.of(window_of(orders, racks, pickers, max_pickers_per_rack=2))
    start = allocation_of(problem, *sequences)
    assert (start.picked.sum(), len(start.visit_rack)) != reached

    plans = [searched(problem, start, [move], 0.05, ticks=4**power).current() for power in range(3, 9)]

    assert reached in [(plan.picked.sum(), trips(problem, plan)) for plan in plans]


def test_the_debug_log_counts_each_move(caplog):
    problem = Problem.of(tight_window(0))
    start = greedy(problem)
    with caplog.at_level(logging.DEBUG, "pickwindow"):
        anneal(problem, start, Goal.as_many(problem, start), effort(0.002))
    counts = {record.args[0]: record.args[1:] for record in caplog.records if "sequence move" in record.msg}
    assert list(counts) == MOVE_NAMES and counts["move_orders"][0] >= counts["move_orders"][1] > 0
