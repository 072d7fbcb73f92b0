"""`pickwindow import`."""

import os
import re
from datetime import UTC, datetime, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import click

from pickwindow.cli.common import limit_options, print_json, read_input, setting
from pickwindow.messages.limits import Limits
from pickwindow.messages.sources import errors_named
from pickwindow.messages.unpacking import GZIP_MARK, unzip
from pickwindow.messages.wording import printable, show
from pickwindow.tables import warehouse
from pickwindow.tables.columns import LAYOUTS
from pickwindow.tables.instance import read_instance
from pickwindow.tables.reading import Reading, Source
from pickwindow.tables.snapshot import build_snapshot, read_end


def _columns(
    context: click.Context, option: click.Parameter, values: tuple[str, ...]
) -> dict[str, dict[str, str]]:
    columns: dict[str, dict[str, str]] = {}
    for value in values:
        match = re.fullmatch(r"(\w+)\.([^=]+)=(.*)", value, re.DOTALL)
        if not match or match[1] not in LAYOUTS:
            tables = ", ".join(LAYOUTS)
            raise click.BadParameter(
                f"{show(value)} is not like orders.sku=Article. The tables are {tables}."
            )
        columns.setdefault(match[1], {})[match[2]] = match[3]
    return columns


def _sheets(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    sheets: dict[str, str] = {}
    for value in values:
        table, equals, name = value.partition("=")
        sheets = (
            sheets | {table: name} if equals and table in LAYOUTS else dict.fromkeys(LAYOUTS, value) | sheets
        )
    return sheets


def _encoding(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    try:
        "a".encode(name or "utf-8")
    except (LookupError, ValueError):
        raise click.BadParameter(
            f"{show(name)} is no encoding. Give one like cp1252, cp1251 or gbk."
        ) from None
    return name or None


def _time_zone(context: click.Context, option: click.Parameter, name: str | None) -> tzinfo | None:
    if name is None:
        return None
    try:
        if name.upper() in ("UTC", "Z"):
            return UTC
        return datetime.strptime(name, "%z").tzinfo if name[:1] in "+-" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise click.BadParameter(f"{show(name)} is no zone. Give one like Europe/Berlin or +01:00.") from None


def _source(path: str, limits: Limits) -> Source:
    name, data = "standard input" if path == "-" else printable(path), read_input(path, limits)
    with errors_named(name):
        return Source(name, unzip(data, limits) if data.startswith(GZIP_MARK) else data)


def _say(message: str) -> None:
    click.echo(printable(message), err=True)


@click.command("import")
@setting("--orders", metavar="FILE", help="A row for each order line: order, sku, quantity.")
@setting("--stock", metavar="FILE", help="A row for each SKU on a rack: rack, sku, quantity.")
@setting("--instance", metavar="FILE", help="Orders and racks in Valle and Beasley's format instead.")
@setting(
    "--pickers",
    required=True,
    metavar="5x100|FILE",
    help="Five pickers of 100 orders each, a mix like 3x100,2x50, or a table: picker, capacity.",
)
@setting("--distances", metavar="FILE", help="A table of rack, picker, distance.")
@setting("--window-id", metavar="ID", help="Default: made from the content.")
@setting("--site", metavar="NAME", help="The warehouse.")
@setting("--ends-at", metavar="TIME", help="End of the window. Orders due by then are must-pick.")
@setting("--carry-backlog", is_flag=True, help="Have the worker add the site's last backlog.")
@setting("--cancel", multiple=True, metavar="ORDER", help="An order to take out. Repeatable.")
@setting(
    "--column",
    "columns",
    multiple=True,
    callback=_columns,
    metavar="TABLE.FIELD=NAME",
    help="Where a field is, like orders.sku=Article or stock.rack=#2. No name leaves it out. Repeatable.",
)
@setting(
    "--sheet", "sheets", multiple=True, callback=_sheets, metavar="[TABLE=]NAME", help="The sheet to read."
)
@setting("--encoding", callback=_encoding, metavar="NAME", help="Of files that are not Unicode, like cp1251.")
@setting("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, for values like 1.200.")
@setting("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="For dates like 03/04/26.")
@setting("--time-zone", callback=_time_zone, metavar="ZONE", help="Of times without one, like Europe/Berlin.")
@setting("--skip-bad-rows", is_flag=True, help="Leave out rows that cannot be lines, such as returns.")
@setting("--fill-down", is_flag=True, help="A row without an order or rack belongs to the one above.")
@limit_options
def command(
    *,
    orders: str | None,
    stock: str | None,
    instance: str | None,
    pickers: str,
    distances: str | None,
    window_id: str | None,
    site: str | None,
    ends_at: str | None,
    carry_backlog: bool,
    cancel: tuple[str, ...],
    limits: Limits,
    **settings: Any,
) -> None:
    """Print a snapshot made from CSV or xlsx tables, and say which columns it took.

    \b
    pickwindow import --orders orders.csv --stock stock.xlsx --pickers 5x100 > window.json
    """
    if (orders or stock) if instance else not (orders and stock):
        raise click.UsageError("Give both --orders and --stock, or --instance in their place.")
    reading = Reading(limits, _say, lambda message: _say(f"Warning: {message}"), **settings)
    if ends_at is not None:
        ends_at, reading = read_end(ends_at, reading)

    crew = warehouse.pickers_from_pattern(pickers, reading)
    if crew is None:
        if pickers != "-" and not os.path.exists(pickers):
            problem = f"{show(pickers)} is neither a file nor a number and a capacity, like 5x100."
            raise click.BadParameter(problem, param_hint="--pickers")
        crew = warehouse.read_pickers(_source(pickers, limits), reading)
    picker_ids = [picker["id"] for picker in crew]
    if orders and stock:
        order_list = warehouse.read_orders(_source(orders, limits), picker_ids, reading)
        racks = warehouse.read_racks(_source(stock, limits), picker_ids, reading)
    else:
        order_list, racks = read_instance(_source(str(instance), limits), reading)
    if distances:
        warehouse.add_distances(racks, _source(distances, limits), picker_ids, reading)

    heading = {"window_id": window_id, "site": site, "ends_at": ends_at}
    carrying = {"carry_backlog": carry_backlog or None, "cancelled_orders": list(cancel) or None}
    print_json(
        build_snapshot(heading | carrying | {"orders": order_list, "racks": racks, "pickers": crew}, reading)
    )
