"""Builds a snapshot's orders, racks and pickers from tables."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from pickwindow.messages.wording import counted
from pickwindow.tables.columns import (
    DISTANCE_PREFIX,
    DISTANCES,
    ORDERS,
    PICKERS,
    STOCK,
    with_distance_columns,
)
from pickwindow.tables.reading import Reading, Source, refusal, shown
from pickwindow.tables.records import Table

Document = dict[str, Any]

_CREW = re.compile(r"\s*(\d{1,9})\s*[xX\u00d7]\s*(\d{1,18})\s*")
_NEAR_MISSES_SHOWN = 10


@dataclass(slots=True)
class _Group:
    """What the rows of one order, rack or picker say."""

    first_row: int
    lines: Counter[str] = field(default_factory=Counter)
    values: Document = field(default_factory=dict)


def line_documents(units: Mapping[str, int]) -> list[Document]:
    return [{"sku": sku, "quantity": quantity} for sku, quantity in units.items()]


def pickers_from_pattern(pattern: str, reading: Reading) -> list[Document] | None:
    """`5x100` is five pickers of 100 orders each, and `3x100,2x50` mixes sizes. None if it is no pattern."""
    matches = [_CREW.fullmatch(part) for part in pattern.split(",")]
    crews = [(int(match[1]), int(match[2])) for match in matches if match]
    if len(crews) < len(matches):
        return None
    if sum(count for count, _ in crews) > (limit := reading.max_ids(PICKERS.name)):
        raise refusal("--pickers", f"{shown(pattern)} is past the limit of {limit:,} pickers. Give fewer.")
    capacities = (capacity for count, capacity in crews for _ in range(count))
    return [{"id": f"p{number}", "capacity": capacity} for number, capacity in enumerate(capacities, 1)]


def read_pickers(source: Source, reading: Reading) -> list[Document]:
    table = Table(source, PICKERS, reading)
    return [{"id": id_, **_optional_fields(table, group)} for id_, group in _groups(table, None).items()]


def read_orders(source: Source, picker_ids: list[str], reading: Reading) -> list[Document]:
    table = Table(source, ORDERS, reading)
    return [
        {"id": id_, "lines": line_documents(group.lines), **_optional_fields(table, group)}
        for id_, group in _groups(table, picker_ids).items()
    ]


def read_racks(source: Source, picker_ids: list[str], reading: Reading) -> list[Document]:
    table = Table(source, with_distance_columns(STOCK, picker_ids), reading)
    return [
        {"id": id_, "stock": line_documents(group.lines), **_optional_fields(table, group)}
        for id_, group in _groups(table, picker_ids).items()
    ]


def add_distances(racks: list[Document], source: Source, picker_ids: list[str], reading: Reading) -> None:
    """From a row for each rack and picker, or from a row for each rack with a column for each picker."""
    table = Table(source, with_distance_columns(DISTANCES, picker_ids), reading)
    groups = _groups(table, picker_ids)
    if groups and not any(group.values for group in groups.values()):
        raise refusal(
            table.place, "has no distances. It needs picker and distance columns, or one per picker."
        )
    for rack in racks:
        if group := groups.pop(rack["id"], None):
            rack["distances"] = rack.get("distances", {}) | _optional_fields(table, group).get(
                "distances", {}
            )
    for id_, group in groups.items():
        left_out = f"{counted(len(groups), 'rack')} without stock, such as {shown(id_)}"
        table.warn_once("unknown racks", group.first_row, f"left out {left_out}.")


def _groups(table: Table, picker_ids: Iterable[str] | None) -> dict[str, _Group]:
    groups: dict[str, _Group] = {}
    noun, known_pickers = table.fields[0].name, dict.fromkeys(picker_ids or ())
    merges = {field.name: field.merge for field in table.fields}
    for row, values in table.records():
        id_ = values.pop(noun)
        group = groups.get(id_) or groups.setdefault(id_, _Group(row))
        if picker_ids is None and group.first_row != row:
            raise refusal(
                table.at(row), f"picker {shown(id_)} is in row {group.first_row} too. List it once."
            )
        if "sku" in values:
            group.lines[values.pop("sku")] += values.pop("quantity", 1)
        for name in ("pinned_to", "picker"):
            if name in values and values[name] not in known_pickers:
                known = ", ".join(map(shown, list(known_pickers)[:5]))
                raise refusal(
                    table.at(row), f"{name} {shown(values[name])} is no picker. Ids are like {known}."
                )
        if "distance" in values:
            if "picker" not in values:
                raise refusal(table.at(row), "has a distance but no picker. Say which picker it is to.")
            values[DISTANCE_PREFIX + values["picker"]] = values.pop("distance")
        values.pop("picker", None)
        for name, value in values.items():
            if (earlier := group.values.setdefault(name, value)) != value:
                clash = (
                    f"{noun} {shown(id_)} has {shown(name)} as {shown(value)} here and {shown(earlier)} above"
                )
                if (merge := merges.get(name)) is None:
                    raise refusal(table.at(row), f"{clash}. Give it once, or the same in each of its rows.")
                table.warn_once(name, row, f"{clash}. The more urgent value counts.")
                group.values[name] = merge(earlier, value)
    return groups


def _optional_fields(table: Table, group: _Group) -> Document:
    document: Document = {}
    for name, value in sorted(group.values.items()):
        if name in ("x", "y"):
            document.setdefault("position", {})[name] = value
        elif name.startswith(DISTANCE_PREFIX):
            document.setdefault("distances", {})[name.removeprefix(DISTANCE_PREFIX)] = value
        elif value is not False:
            document[name] = value.isoformat() if isinstance(value, datetime) else value
    if len(document.get("position", "xy")) == 1:
        raise refusal(table.at(group.first_row), "has half a position. Give both x and y, or neither.")
    return document


def warn_of_unstocked_skus(orders: list[Document], racks: list[Document], reading: Reading) -> None:
    """Ids are compared exactly, so a SKU that is nearly in stock is probably a slip."""
    stocked = dict.fromkeys(line["sku"] for rack in racks for line in rack["stock"])
    ordered = dict.fromkeys(line["sku"] for order in orders for line in order["lines"])
    missing = [sku for sku in ordered if sku not in stocked]
    if not missing:
        return
    by_likeness = {_likeness(sku): sku for sku in stocked}
    near = [(sku, by_likeness[key]) for sku in missing if (key := _likeness(sku)) in by_likeness]
    for sku, match in near[:_NEAR_MISSES_SHOWN]:
        difference = "which differs only by case, spaces or padding zeros"
        reading.warn(f"SKU {shown(sku)} is on no rack, but {shown(match)} is, {difference}.")
    if len(near) > _NEAR_MISSES_SHOWN:
        reading.warn(f"{counted(len(near), 'SKU')} in all miss the stock in that way.")
    reading.warn(
        f"No rack holds {len(missing):,} of the {counted(len(ordered), 'SKU')} ordered, such as "
        f"{shown(missing[0])}. Their orders will wait as out_of_stock."
    )


def _likeness(sku: str) -> str:
    text = "".join(unicodedata.normalize("NFKC", sku).casefold().split())
    return text.removesuffix(".0").lstrip("0")
