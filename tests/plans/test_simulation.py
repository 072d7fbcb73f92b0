from dataclasses import replace
from datetime import timedelta

import pytest
from click.testing import CliRunner

from pickwindow.cli import main
from pickwindow.domain.window import Options
from pickwindow.lab.generator import Size, generate_window
from pickwindow.lab.simulation import POLICIES, Shift, play
from pickwindow.lab.simulation_floor import OPENING, WINDOW, Shelves, draw_arrivals
from tests.plans.cases import at_one_picker, plan_of, window_of

SHIFT = Shift(Size(20, 60, 40, 2), windows=6, open_windows=3, options=Options(engine="greedy", effort=0.05))


@pytest.mark.parametrize("name", POLICIES)
def test_every_order_is_picked_or_still_open(name):
    outcome = play(SHIFT, POLICIES[name])
    assert len(outcome.wait_minutes) + outcome.left_open[-1] == 20 * (6 + 2)
    assert 0 < outcome.visits_per_unit < 1


@pytest.mark.parametrize("name", ["fcfs", "fcfs_pooled"])
def test_first_come_first_served_picks_every_order_in_its_third_window(name):
    outcome = play(SHIFT, POLICIES[name])
    assert 45 <= min(outcome.wait_minutes) <= max(outcome.wait_minutes) <= 60
    assert (sum(outcome.late), outcome.left_open) == (0, [40] * 6)


def test_a_long_queue_makes_first_come_first_served_late_but_not_the_planner():
    shift = replace(SHIFT, open_windows=4, options=replace(SHIFT.options, max_windows_waited=16))
    baseline, planned = play(shift, POLICIES["fcfs"]), play(shift, POLICIES["all"])
    assert all(baseline.late)
    assert not any(planned.late[1:])  # the shift opens with some that are late already
    assert planned.visits_per_unit < baseline.visits_per_unit


def test_an_order_that_is_never_picked_is_late_once():
    def nobody_works(window):
        return POLICIES["fcfs"](replace(window, pickers=()))

    outcome = play(replace(SHIFT, windows=8, open_windows=1), nobody_works)
    racks = generate_window(0, 60, 40, 2).racks
    arrivals = [arrival for window in range(8) for arrival in draw_arrivals(racks, 20, window, 0)]
    assert sum(outcome.late) == sum(arrival.deadline < OPENING + 9 * WINDOW for arrival in arrivals) > 0


def test_an_order_is_due_in_the_last_window_that_ends_by_its_deadline():
    for arrival in draw_arrivals(generate_window(0, 60, 40, 2).racks, 50, 0, 0):
        assert OPENING - WINDOW <= arrival.at <= OPENING
        assert arrival.deadline - WINDOW < arrival.order.due_at <= arrival.deadline
        assert (arrival.order.due_at - OPENING) % WINDOW == timedelta(0)


def test_a_slot_runs_down_and_is_refilled_once_it_is_half_empty():
    window = window_of([{"A": 4, "B": 1}], [{"A": 4, "B": 4}], [1])
    shelves = Shelves(window.racks)
    shelves.take(plan_of(window, at_one_picker(window)), 0)
    assert [shelves.racks_at(n)[0].stock for n in (1, 2, 3)] == [{"B": 3}, {"B": 3}, {"A": 4, "B": 3}]


def test_the_command_repeats_its_table_and_writes_the_plot(tmp_path):
    flags = "--orders 12 --skus 60 --racks 20 --pickers 2 --windows 2 --effort 0.02 --bins 2 --strategy all"
    runs = [
        CliRunner().invoke(main, ["simulate", *flags.split(), "--plot", str(tmp_path / name)])
        for name in ("shift.png", "shift.svg")
    ]
    assert [run.exit_code for run in runs] == [0, 0]
    assert runs[0].stdout == runs[1].stdout
    assert [line.split()[1] for line in runs[0].stdout.splitlines()[2:]] == ["fcfs", "fcfs_pooled", "all"]
    assert (tmp_path / "shift.png").read_bytes().startswith(b"\x89PNG")
    assert "Late orders" in (tmp_path / "shift.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--effort nan", "--effort"),
        ("--effort 0", "--effort"),
        ("--plot shift.txt", ".png"),
        ("--plot no/such/folder.png", "does not exist"),
        ("--skus 9000", "cannot hold"),
        ("--orders 400000", "PICKWINDOW_MAX_ORDERS"),
    ],
)
def test_bad_settings_are_refused_before_the_shift(flags, words):
    result = CliRunner().invoke(main, ["simulate", *flags.split()])
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
