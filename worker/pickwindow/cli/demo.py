"""`pickwindow demo`."""

from collections.abc import Iterator
from dataclasses import replace

import click

from pickwindow.cli.common import warm_up_aloud
from pickwindow.cli.solve_summary import summary_lines
from pickwindow.client import Client, RejectedError
from pickwindow.domain.errors import PickwindowError
from pickwindow.domain.window import Options, Order, Window
from pickwindow.lab.generator import generate_window
from pickwindow.lab.trials.harness import PATIENCE_SECONDS, Worker, scratch
from pickwindow.messages.plan import parse_plan
from pickwindow.messages.snapshot import snapshot_document
from pickwindow.service.embedded import locate
from pickwindow.service.keys import DEFAULT_PREFIX

_OPTIONS = Options(time_limit_seconds=2)


def _windows() -> Iterator[tuple[str, Window]]:
    quiet = generate_window(orders=60, skus=200, racks=60, pickers=3, seed=1)
    yield (
        "A quiet window: every order fits.",
        replace(quiet, site="leeds", window_id="10:00", options=_OPTIONS),
    )
    busy = generate_window(orders=100, skus=300, racks=100, pickers=4, seed=2, backlog_factor=3)
    busy = replace(busy, site="leeds", window_id="10:15", options=_OPTIONS)
    yield "A rush: three times more orders than fit, so those that share racks go first.", busy
    after = replace(busy, window_id="10:30", orders=(), carry_backlog=True)
    yield "No new orders: the next window carries that backlog.", after


def _show_plans(client: Client) -> None:
    backlog: set[str] = set()
    orders: dict[str, Order] = {}
    for caption, window in _windows():
        click.echo(f"\n{caption}")
        plan = parse_plan(client.wait(client.submit(snapshot_document(window)), PATIENCE_SECONDS))
        if window.carry_backlog:
            window = replace(window, orders=tuple(orders[name] for name in backlog))
        click.echo("\n".join(summary_lines(plan, window)))
        orders, backlog = (
            {order.id: order for order in window.orders},
            {entry.order for entry in plan.backlog},
        )


def _show_rejection(client: Client) -> None:
    click.echo("\nA faulty snapshot is rejected, with the place and the cause.")
    order = {"id": "o1", "lines": [{"sku": "A", "quantity": -2}]}
    faulty = {"site": "leeds", "window_id": "10:45", "orders": [order], "racks": [], "pickers": []}
    try:
        client.wait(client.submit(faulty), PATIENCE_SECONDS)
    except RejectedError as error:
        click.echo(f"  {error}")


@click.command("demo")
def command() -> None:
    """Start a temporary server and worker, send a few windows through the queue and show the plans."""
    warm_up_aloud()
    click.echo("Starting an embedded server and a worker.", err=True)
    with scratch("demo") as (folder, cleanup):
        worker = Worker(folder / "worker.log", data_dir=folder, grace_seconds=2)
        cleanup.callback(worker.stop)
        worker.wait_ready()
        address = locate(None, data_dir=folder)
        client = Client(str(address), redis_password=address.password, prefix=DEFAULT_PREFIX)
        try:
            with client:
                _show_plans(client)
                _show_rejection(client)
        except TimeoutError as error:
            worker.require_alive()
            raise PickwindowError(str(error)) from None
    click.echo(
        "\nNext: `pickwindow serve`, then `pickwindow submit FILE --wait`. Or `pickwindow solve FILE`.",
        err=True,
    )
