"""`pickwindow check`."""

import sys

import click

from pickwindow.api import judge
from pickwindow.cli.common import limit_options, read_input
from pickwindow.messages.limits import Limits
from pickwindow.messages.wording import printable

carry_from_option = click.option(
    "--carry-from",
    nargs=2,
    multiple=True,
    metavar="SNAPSHOT PLAN",
    help="Add this earlier window's backlog. Repeat it, oldest first, if that one carried a backlog too.",
)


def read_earlier(carry_from: tuple[tuple[str, str], ...], limits: Limits) -> list[tuple[bytes, bytes]]:
    return [(read_input(snapshot, limits), read_input(plan, limits)) for snapshot, plan in carry_from]


@click.command("check")
@click.argument("snapshot")
@click.argument("plan")
@carry_from_option
@limit_options
def command(snapshot: str, plan: str, carry_from: tuple[tuple[str, str], ...], limits: Limits) -> None:
    """Verify PLAN against SNAPSHOT, under the plan's options. One of them may be - for standard input.

    Prints each fault and exits 1 if the plan is wrong. Exits 2 if a file is not a snapshot or a plan.
    """
    _, _, faults = judge(
        read_input(snapshot, limits), read_input(plan, limits), limits, read_earlier(carry_from, limits)
    )
    click.echo("\n".join(map(printable, faults)) or "The plan is valid.")
    sys.exit(1 if faults else 0)
