"""`pickwindow simulate`."""

import math
from pathlib import Path
from typing import get_args

import click

from pickwindow.cli.common import setting, warm_up_aloud
from pickwindow.cli.generate import refuse_past_limits
from pickwindow.domain.errors import Fault, InvalidInputError
from pickwindow.domain.window import Engine, Options, Strategy
from pickwindow.lab.generator import Size, generate_window
from pickwindow.messages.limits import Limits

_COUNT = click.IntRange(min=1)
_PLOT_FORMATS = (".png", ".svg", ".pdf")


@click.command("simulate")
@setting(
    "--orders", type=_COUNT, default=200, help="Orders that arrive in a window, and that pickers can take."
)
@setting("--skus", type=_COUNT, default=500, help="Distinct SKUs.")
@setting("--racks", type=_COUNT, default=200, help="Racks, each with 25 SKUs.")
@setting("--pickers", type=_COUNT, default=5, help="Pickers, who share the capacity equally.")
@setting("--bins", type=_COUNT, help="Orders that a picker can have open at once.")
@setting("--windows", type=_COUNT, default=32, help="Length of the shift, in windows of 15 minutes.")
@setting("--open-windows", type=_COUNT, default=3, help="Windows' worth of orders that are open at a time.")
@setting("--max-windows-waited", type=_COUNT, default=Options().max_windows_waited, help="As in a snapshot.")
@setting(
    "--strategy", "strategies", type=click.Choice(get_args(Strategy)), multiple=True,
    help="Play only this one beside the baselines. May be repeated.",
)  # fmt: skip
@setting("--engine", type=click.Choice(get_args(Engine)), default="hybrid", help="For the strategies.")
@setting("--effort", type=float, default=0.25, help="Work on each window, in units of about a second.")
@setting("--seed", type=click.IntRange(0, 2**31 - 1), default=0, help="The same seed gives the same shift.")
@setting(
    "--plot", type=click.Path(dir_okay=False, writable=True, path_type=Path), default="shift.png",
    help="The plot's file: .png, .svg or .pdf.",
)  # fmt: skip
def command(
    orders: int, skus: int, racks: int, pickers: int, bins: int | None, windows: int, open_windows: int,
    max_windows_waited: int, strategies: tuple[Strategy, ...], engine: Engine, effort: float, seed: int,
    plot: Path,
) -> None:  # fmt: skip
    """Play one shift under each strategy and under first come, first served. Print a table, write a plot.

    With fcfs each picker takes the oldest orders and calls the racks that give most. fcfs_pooled takes
    the same orders but lets the greedy engine share them out. "saved" is in visits per unit, against fcfs.
    """
    size = Size(orders, skus, racks, pickers)
    refuse_past_limits(size, open_windows)
    _refuse_bad_settings(effort, plot)
    generate_window(0, skus, racks, pickers)  # refuses impossible sizes before any compiling

    from rich.console import Console
    from rich.progress import Progress

    from pickwindow.lab.simulation import BASELINES, POLICIES, Shift, play
    from pickwindow.lab.simulation_results import table_of, write_plot

    warm_up_aloud()
    options = Options(
        engine=engine,
        effort=effort,
        time_limit_seconds=Limits().max_time_limit_seconds,  # effort ends each solve, so a seed repeats
        seed=seed,
        max_windows_waited=max_windows_waited,
    )
    shift = Shift(size, windows, open_windows, options, bins)
    names = [name for name in POLICIES if name in BASELINES or name in strategies or not strategies]
    console, outcomes = Console(stderr=True), {}
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("", total=len(names) * windows)
        for name in names:
            progress.update(task, description=name)
            outcomes[name] = play(shift, POLICIES[name], lambda: progress.advance(task))
    click.echo(table_of(outcomes))
    write_plot(outcomes, plot)
    click.echo(f"The plot is in {click.format_filename(plot)}.", err=True)


def _refuse_bad_settings(effort: float, plot: Path) -> None:
    faults = []
    if not 0 < effort < math.inf:
        faults.append(Fault("--effort", f"Found {effort}. Give a number above 0."))
    if plot.suffix.lower() not in _PLOT_FORMATS:
        faults.append(Fault("--plot", f"Give a file name that ends in one of {', '.join(_PLOT_FORMATS)}."))
    elif not plot.parent.is_dir():
        faults.append(Fault("--plot", f"The folder {str(plot.parent)!r} does not exist."))
    if faults:
        raise InvalidInputError(faults)
