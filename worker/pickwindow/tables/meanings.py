"""Warns of columns that were not read but change what a row means, each with its remedy."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from pickwindow.messages.wording import counted
from pickwindow.tables import vocabulary as words
from pickwindow.tables.cells import is_no_value, is_yes
from pickwindow.tables.columns import NET_QUANTITIES, Field, heading_key, words_of
from pickwindow.tables.dates import is_date, is_time_of_day
from pickwindow.tables.evidence import counts_lines, is_numeric, mostly, split_by, unit_column
from pickwindow.tables.header import known_key
from pickwindow.tables.reading import Cell, listed, shown
from pickwindow.tables.table import Column, Table

_MOST_STATES = 30  # a column with more values is no status
_MOST_WORDS = 3  # and a longer value is a note or a name


def warn_of_meanings(tables: Sequence[Table]) -> None:
    """Of the orders and the stock, or of the one that could be opened."""
    for table, other in zip(tables, reversed(tables), strict=True):
        for column in table.unused():
            if column.values and (warning := next(_warnings(table, column, other), None)):
                table.warn(warning)
        if table.layout.name == "stock" and (warning := next(_places_without_racks(table), None)):
            table.warn(warning)
    if warning := _unit_clash(tables):
        tables[0].reading.warn(warning)


def _warnings(table: Table, column: Column, other: Table) -> Iterator[str]:
    if table.filtered.get(column, True):
        yield from _status(table, column)
        yield from _event(table, column)
        yield from _sites(table, column)
    if other is not table:
        yield from _merged_products(table, column, other)
    if table.layout.name == "orders":
        yield from _merged_orders(table, column)
        yield from _repeated_lines(table, column)
        yield from _time_beside_date(table, column)
    else:
        yield from _merged_racks(table, column)


def _says(text: Cell, vocabulary: frozenset[str]) -> bool:
    found = words_of(text)
    return not vocabulary.isdisjoint(found) and words.NEGATIONS.isdisjoint(found)


def _rows_with(column: Column, values: Sequence[Cell]) -> str:
    wanted = set(values)
    return counted(sum(cell in wanted for cell in column.cells), "row")


def _taken_as(table: Table) -> str:
    return "open" if table.layout.name == "orders" else "free to pick"


def _status(table: Table, column: Column) -> Iterator[str]:
    """Such as Shipped or Blocked, or codes that only the user can read."""
    values = column.values
    is_payment = _says(column.heading, words.PAYMENT)
    closing = words.NOT_PAID if is_payment else words.NOT_TO_PICK[table.layout.name]
    is_named = column.key.endswith(words.STATUS_HEADING_ENDS) or _says(column.heading, words.STATUS_HEADINGS)
    if is_named or column.key.endswith(("state", "stage", "type", "condition", "usage")):
        closed = [cell for cell in values if len(words_of(cell)) <= _MOST_WORDS and _says(cell, closing)]
    else:
        few = values if len(values) <= _MOST_STATES else []
        closed = [cell for cell in few if heading_key(cell).removeprefix("on") in closing]
    if closed:
        found = f"{column} is {listed(closed, 5)} in {_rows_with(column, closed)}, read as {_taken_as(table)}"
        yield f"{found}. To leave such rows out, give {table.where_flag(column, '!=', closed[:_MOST_STATES])}"
    states = set(column.cells) if table.layout.name == "stock" else values  # no code is a stock type too
    is_unsettled = is_named and not is_payment and len(states) > 1 and column not in table.filtered
    if is_unsettled and not all(_says(cell, words.TO_PICK) for cell in values):
        found = f"{column} has {listed(values, 5)}, and every row was read as {_taken_as(table)}"
        yield f"{found}. To choose, give a flag like {table.where_flag(column, '=', column.cells[:1])}"


def _event(table: Table, column: Column) -> Iterator[str]:
    """A heading such as `Cancelled at`, `Blocked` or `Qty shipped`."""
    heading = set(words_of(column.heading))
    if not _says(column.heading, words.NOT_TO_PICK[table.layout.name]) or heading & words.NOT_EVENTS:
        return
    if not (marked := [cell for cell in column.values if _is_set(cell)]):
        return
    rows, field = _rows_with(column, marked), table.field("quantity")
    is_flag = all(is_yes(cell) or is_date(cell) for cell in marked) or heading & words.FLAGS
    if is_flag and not heading & words.QUANTITIES and not (is_numeric(column) and heading & words.IN_PARTS):
        unset = [cell for cell in dict.fromkeys(column.cells) if not _is_set(cell)] or [""]
        found = f"{column} is set in {rows}, read as {_taken_as(table)}"
        yield f"{found}. To leave such rows out, give {table.where_flag(column, '=', unset[:5])}"
    elif field and is_numeric(column) and not _is_net(table, field):
        (quantity,) = table.taken[field]
        found = f"{column} is not 0 in {rows}, but all of {quantity} was read as {_taken_as(table)}"
        yield f"{found}. To take it off, give {table.column_flag('quantity', quantity, column, sign='-')}"


def _is_set(cell: Cell) -> bool:
    return (
        cell != ""
        and not is_no_value(cell)
        and not re.fullmatch(r"(?i)no?|f(alse)?|nein|[0.,:/ -]+", str(cell))
    )


def _is_net(table: Table, field: Field) -> bool:
    first, *subtracted = table.taken[field]
    return bool(subtracted) or known_key(first.heading, field) in NET_QUANTITIES


def _sites(table: Table, column: Column) -> Iterator[str]:
    if column.key in words.SITES | words.DAYS and len(values := column.values) > 1:
        found = f"{column} has {listed(values, 5)}, and the rows of all were added up"
        yield f"{found}. To take one, give a flag like {table.where_flag(column, '=', values[:1])}"


def _merged(table: Table, name: str, column: Column, is_larger: bool) -> Iterator[str]:
    """One id covers rows that the column tells apart."""
    if split := split_by(table.cells(name), column.cells):
        id_, first, second = split
        id_ = "/".join(map(str, id_)) if isinstance(id_, tuple) else id_
        parts = [column, *table.parts(name)] if is_larger else [*table.parts(name), column]
        found = f"{name} {shown(id_)} has both {shown(first)} and {shown(second)} in {column}"
        yield f"{found}. If these are two {name}s, give {table.column_flag(name, *parts)}"


def _merged_orders(table: Table, column: Column) -> Iterator[str]:
    if column.key in words.SELLERS:
        yield from _merged(table, "order", column, is_larger=True)


def _merged_racks(table: Table, column: Column) -> Iterator[str]:
    def level(each: Column, otherwise: int) -> int:
        return next((level for level, keys in enumerate(words.PLACES) if each.key in keys), otherwise)

    rack, own = words.RACK_LEVEL, level(table.parts("rack")[-1], words.RACK_LEVEL + 1)
    its = level(column, len(words.PLACES))
    if its < own or own < its == rack:
        yield from _merged(table, "rack", column, is_larger=its < own)
    elif own == rack and column.key in words.ADDRESSES:
        # In A-01-2 and K-01-2, what stands before the rack's number is its aisle.
        pairs = zip(table.cells("rack"), column.cells, strict=True)
        aisles = [_before(str(id_), str(address)) for id_, address in pairs]
        if split_by(table.cells("rack"), aisles):
            yield from _merged(table, "rack", column, is_larger=True)


def _before(part: str, address: str) -> str:
    parts = re.split(r"[-/. _]", address)
    return "-".join(parts[: parts.index(part)]) if part in parts else ""


def _merged_products(table: Table, column: Column, other: Table) -> Iterator[str]:
    """A lot matters only where an order asks for one. A size matters wherever a SKU has two."""
    twin = next((each for each in other.unused() if each.key == column.key), None)
    is_orders = table.layout.name == "orders"
    if twin and is_orders and column.key in words.VARIANTS | words.LOTS:
        skus, kinds = [*table.cells("sku"), *other.cells("sku")], [*column.cells, *twin.cells]
        if split := split_by(skus, (str(kind).casefold() for kind in kinds)):
            flags = [
                each.column_flag("sku", *each.parts("sku"), part)
                for each, part in ((table, column), (other, twin))
            ]
            found = f"SKU {shown(split[0])} has both {shown(split[1])} and {shown(split[2])} in {column}"
            yield f"{found}, so an order may get the wrong one. To tell them apart, give {' '.join(flags)}"
    elif not twin and column.key in words.VARIANTS - words.SELLERS:
        yield from _merged(table, "sku", column, is_larger=False)


def _repeated_lines(table: Table, column: Column) -> Iterator[str]:
    """A join in the source repeats a line for each of its parcels, lots or payments."""
    if column.key not in words.LINE_IDS or table.parts("line") or not table.parts("quantity"):
        return
    if column.key.startswith("item") and not counts_lines(column, table.cells("order")):
        return  # it is the product by another name
    first_rows: dict[object, int] = {}
    lines = zip(column.cells, *(table.cells(name) for name in ("order", "sku", "quantity")), strict=True)
    for number, line in zip(table.numbers, lines, strict=True):
        if line[0] != "" and first_rows.setdefault(line, number) != number:
            found = (
                f"{column} {shown(line[0])} is in rows {first_rows[line]} and {number}, which were added up"
            )
            yield f"{found}. To count each line once, give {table.column_flag('line', column)}"
            return


def _time_beside_date(table: Table, column: Column) -> Iterator[str]:
    parts = table.parts("due_at")
    if len(parts) != 1 or mostly(
        parts[0], lambda cell: re.search(r"\d:\d\d", str(cell).replace("00:00:00", ""))
    ):
        return
    is_next = table.columns.index(column) == table.columns.index(parts[0]) + 1
    has_times = mostly(column, is_time_of_day)
    is_named = column.key == parts[0].key.removesuffix("date") + "time"
    if is_named or (
        has_times and (is_next or _says(column.heading, words.DUE_TIMES) or column.key == "time")
    ):
        found = f"{parts[0]} has no time of day, so orders are due at midnight"
        yield f"{found}. To add {column}, give {table.column_flag('due_at', parts[0], column)}"


def _places_without_racks(stock: Table) -> Iterator[str]:
    column = stock.parts("rack")[-1]
    if places := [
        cell for cell in column.values if _says(cell, words.NO_RACK) and not re.search(r"\d", str(cell))
    ]:
        found = f"{column} is {listed(places, 5)} in {_rows_with(column, places)}, read as a rack"
        yield f"{found}. To leave such rows out, give {stock.where_flag(column, '!=', places[:_MOST_STATES])}"


def _unit_clash(tables: Sequence[Table]) -> str | None:
    """Quantities compare only if each SKU is counted in one unit."""
    units: dict[object, dict[str, str]] = defaultdict(dict)  # by SKU and unit, where that stands
    for table in tables:
        column = unit_column(table)
        packs = [
            word for part in table.parts("quantity") for word in words_of(part.heading) if word in words.PACKS
        ]
        source = column or (table.parts("quantity")[0] if packs else None)
        cells = column.cells if column else (packs[:1] or ["each"]) * len(table.numbers)
        for sku, cell in dict.fromkeys(zip(table.cells("sku"), cells, strict=True)):
            unit = "each" if heading_key(cell) in words.EACHES else heading_key(cell).removesuffix("s")
            if sku != "" and unit:
                place = f"{source} of {table.place}" if source else f"{table.place}, which names no unit"
                units[sku].setdefault(unit, f"{shown(cell)} in {place}")
    clashes = {sku: list(found.values()) for sku, found in units.items() if len(found) > 1}
    if not clashes:
        return None
    sku, (one, other, *_) = next(iter(clashes.items()))
    return (
        f"Units differ for {counted(len(clashes), 'SKU')}: {shown(sku)} is counted as {one}, and as {other}. "
        "Nothing was converted. Export both tables in one unit, or choose rows with --where."
    )
