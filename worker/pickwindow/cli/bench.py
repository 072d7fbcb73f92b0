"""`pickwindow bench`."""

import re
from pathlib import Path

import click
from rich.console import Console
from rich.progress import Progress, TimeElapsedColumn

from pickwindow.cli.common import setting, warm_up_aloud

DEFAULT_SIZES = "50x300x50x5,100x200x100x5,100x300x100x10,150x400x150x5,200x300x200x5,500x300x200x10"
MAX_SECONDS = 3600


def _sizes(context: click.Context, parameter: click.Parameter, text: str) -> list[tuple[int, ...]]:
    sizes = []
    for word in text.split(","):
        if not re.fullmatch(r"([1-9][0-9]{0,5}x){3}[1-9][0-9]{0,3}", word.strip()):
            raise click.BadParameter(f"{word!r} is not orders x SKUs x racks x pickers, like 50x300x50x5.")
        sizes.append(tuple(map(int, word.split("x"))))
    return sorted(set(sizes))


def _times(context: click.Context, parameter: click.Parameter, text: str) -> list[float]:
    words = [word.strip() for word in text.split(",")]
    for word in words:
        if not re.fullmatch(r"[0-9]*\.?[0-9]+", word) or not 0 < float(word) <= MAX_SECONDS:
            raise click.BadParameter(f"{word!r} is not a number of seconds above 0 and up to {MAX_SECONDS}.")
    return sorted(set(map(float, words)))


@click.command("bench")
@setting(
    "--sizes",
    default=DEFAULT_SIZES,
    callback=_sizes,
    metavar="OxNxRxP,...",
    help="The windows, each as orders x SKUs x racks x pickers.",
)
@setting("--hybrid-seconds", default="0.3,1,10", callback=_times, metavar="S,...", help="Limits for hybrid.")
@setting(
    "--baseline-seconds",
    default="1,10,60",
    callback=_times,
    metavar="S,...",
    help="Limits for scip and CP-SAT.",
)
@setting("--seed", type=click.IntRange(0, 2**31 - 1), default=0, help="For the windows and the solvers.")
@setting("--jobs", type=click.IntRange(min=1), default=1, help="Runs at once. Give each a core of its own.")
@setting(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    default="bench.png",
    help="Where the plot of racks against time goes: .png, .svg or .pdf.",
)
def command(
    sizes: list[tuple[int, ...]],
    hybrid_seconds: list[float],
    baseline_seconds: list[float],
    seed: int,
    jobs: int,
    plot: Path,
) -> None:
    """Compare hybrid, scip, greedy and CP-SAT on generated windows, under the strategy `all`.

    Prints the racks used as a Markdown table. Each solver has one thread and starts from a greedy plan.
    The defaults take about 14 minutes, or 7 with --jobs 2.
    """
    from pickwindow.lab.bench import Reading, Size, check_size, measure_all, plan_runs
    from pickwindow.lab.bench_output import markdown_table, write_plot

    if plot.suffix.lower() not in (".png", ".svg", ".pdf") or not plot.parent.is_dir():
        raise click.BadParameter(
            "Name a .png, .svg or .pdf file in a folder that exists.", param_hint="--plot"
        )
    windows = [Size(*size) for size in sizes]
    for size in windows:
        check_size(size, seed)
    runs = plan_runs(windows, hybrid_seconds, baseline_seconds, seed)
    warm_up_aloud()
    readings: list[Reading] = []
    with Progress(*Progress.get_default_columns(), TimeElapsedColumn(), console=Console(stderr=True)) as bar:
        task = bar.add_task("Solving", total=sum(max(run.limits_seconds) for run in runs))
        for run, found in measure_all(runs, jobs):
            readings += found
            bar.advance(task, max(run.limits_seconds))
    click.echo(markdown_table(readings), nl=False)
    write_plot(readings, plot)
    click.echo(f"The plot is in {click.format_filename(plot)}.", err=True)
