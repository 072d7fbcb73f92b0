import pytest
from click.testing import CliRunner

from pickwindow.cli import main
from pickwindow.lab.bench import CP_SAT, Reading, Size
from pickwindow.lab.bench_output import markdown_table


def test_every_solver_gets_a_column_and_the_exact_ones_agree(tmp_path):
    plot = tmp_path / "racks.png"
    limits = ["--hybrid-seconds", "30", "--baseline-seconds", "30"]

    result = CliRunner().invoke(main, ["bench", "--sizes", "8x60x8x2", *limits, "--plot", str(plot)])

    assert result.exit_code == 0, result.output
    titles, _, window, _ = (line.strip("| ").split(" | ") for line in result.stdout.splitlines())
    racks = dict(zip(titles[1:], map(int, window[1:]), strict=True))
    assert racks["hybrid, 30 s"] == racks["CP-SAT, 30 s"] == racks["Bound"]
    assert racks["Bound"] <= racks["scip, 30 s"] <= racks["greedy"]
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_plan_that_leaves_orders_out_is_marked():
    size = Size(10, 20, 5, 1)
    table = markdown_table([Reading(size, "hybrid", 1, racks=4, orders=10), Reading(size, CP_SAT, 1, 3, 8)])

    assert "| Total | 4 | 3 (2 left) | none |" in table


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--sizes", "50x300"),
        ("--sizes", "6400x6000x10000x64"),
        ("--hybrid-seconds", "nan"),
        ("--baseline-seconds", "1,0"),
        ("--plot", "racks.txt"),
    ],
)
def test_a_bad_setting_is_named_before_anything_runs(flag, value):
    result = CliRunner().invoke(main, ["bench", flag, value])

    assert result.exit_code == 2
    assert flag in result.stderr
