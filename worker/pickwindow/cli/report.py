"""`pickwindow report`."""

from pathlib import Path

import click

from pickwindow.api import window_to_solve
from pickwindow.cli.check import carry_from_option, read_earlier
from pickwindow.cli.common import limit_options, read_input, setting, warm_up_aloud
from pickwindow.lab.report.baseline import greedy_plan
from pickwindow.lab.report.page import render_page, require_own_plan
from pickwindow.messages.limits import Limits
from pickwindow.messages.sources import errors_named, load_plan
from pickwindow.messages.wording import printable, show


@click.command("report")
@click.argument("snapshot")
@click.argument("plan")
@setting("--output", "-o", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The page.")
@carry_from_option
@limit_options
def command(
    snapshot: str, plan: str, output: Path, carry_from: tuple[tuple[str, str], ...], limits: Limits
) -> None:
    """Write PLAN, which was made for SNAPSHOT, as one HTML page that works offline."""
    if not output.parent.is_dir():
        raise click.BadParameter(f"There is no folder {show(str(output.parent))}.", param_hint="--output")
    if output.exists() and any(Path(path).exists() and output.samefile(path) for path in (snapshot, plan)):
        raise click.BadParameter("That would overwrite an input. Name a new file.", param_hint="--output")
    stated = load_plan(read_input(plan, limits), limits)
    with errors_named("snapshot"):
        window = window_to_solve(
            read_input(snapshot, limits), limits, stated.options, read_earlier(carry_from, limits)
        )
    require_own_plan(window, stated.plan)
    warm_up_aloud()
    output.write_text(render_page(window, stated.plan, greedy_plan(window, stated.plan)), "utf-8", newline="")
    click.echo(f"Wrote {printable(str(output))}. Open it in a browser.", err=True)
