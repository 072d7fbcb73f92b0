import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from pickwindow.cli import main
from pickwindow.messages.plan import plan_document
from pickwindow.messages.snapshot import snapshot_document
from pickwindow.report.baseline import greedy_plan
from pickwindow.report.data import blocking_skus
from pickwindow.report.page import render_page
from tests.report.cases import PLAN, WINDOW, plan_with

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("ours", "greedy", "name", "value", "note"),
    [
        ((30, 100), (40, 100), "Trips saved", "10", "25% fewer than greedy"),
        ((30, 100), (30, 50), "Trips saved", "30", "50% fewer per order than greedy"),
        ((30, 50), (40, 100), "Extra trips", "10", "50% more per order than greedy"),
        ((30, 100), (30, 100), "Trips saved", "0", "level with greedy"),
        ((0, 0), (30, 100), "Trips saved", "n/a", "one plan picks nothing"),
    ],
)
def test_trips_are_compared_for_the_same_number_of_orders(ours, greedy, name, value, note):
    page = render_page(WINDOW, plan_with(*ours), plan_with(*greedy))
    assert f'<dt>{name}</dt><dd class="value">{value}</dd><dd>{note}</dd>' in page


def test_the_greedy_plan_has_the_same_rules_and_time_to_finish():
    options = replace(PLAN.options, strategy="single_rack", time_limit_seconds=0.001)
    greedy = greedy_plan(WINDOW, replace(PLAN, options=options))
    assert greedy.options == replace(options, engine="greedy", time_limit_seconds=10)
    assert greedy.stats.orders_picked == 2


def test_a_greedy_plan_that_was_cut_short_is_marked():
    late = replace(PLAN, stats=replace(PLAN.stats, solve_seconds=10.2))
    assert "reached its time limit" in render_page(WINDOW, PLAN, late)
    assert "reached its time limit" not in render_page(WINDOW, PLAN, PLAN)


def test_skus_are_ranked_by_the_orders_that_they_hold_up():
    assert blocking_skus(WINDOW, PLAN) == [("GONE", 2, 4, 0), ("RARE", 1, 2, 1)]


def test_from_tables_to_a_page(tmp_path):
    snapshot, plan, page = tmp_path / "window.json", tmp_path / "plan.json", tmp_path / "plan.html"
    tables = [f"--{name}={EXAMPLES / name}.csv" for name in ("orders", "stock", "pickers")]
    snapshot.write_text(run("import", *tables).stdout, "utf-16")  # as PowerShell redirects
    plan.write_text(run("solve", snapshot, "--engine", "greedy").stdout, "utf-8-sig")
    assert run("report", snapshot, plan, "--output", page).exit_code == 0
    assert '<dt>Orders picked</dt><dd class="value">11</dd>' in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("window", "output", "message"),
    [
        (
            replace(WINDOW, window_id="other"),
            "page.html",
            "does not belong to this snapshot: it is for window",
        ),
        (replace(WINDOW, orders=WINDOW.orders[1:]), "page.html", "does not belong to this snapshot, or was"),
        (WINDOW, "plan.json", "would overwrite an input"),
        (WINDOW, "missing/page.html", "There is no folder"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, window, output, message):
    files = {
        "window.json": json.dumps(snapshot_document(window)),
        "plan.json": json.dumps(plan_document(PLAN)),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    result = run("report", *(tmp_path / name for name in files), "--output", tmp_path / output)
    assert result.exit_code == 2
    assert message in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files
