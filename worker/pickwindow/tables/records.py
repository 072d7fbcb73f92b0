"""Turns the rows below a header into typed values, and accounts for every row that is left out."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from pickwindow.domain.errors import Fault, InvalidInputError
from pickwindow.messages.wording import counted
from pickwindow.tables.cells import tidy, to_flag, to_id
from pickwindow.tables.columns import Field, Layout, heading_key
from pickwindow.tables.dates import DateReader
from pickwindow.tables.grids import Cell
from pickwindow.tables.header import Header, find_header
from pickwindow.tables.numbers import NumberReader, mark_shown_by, readings
from pickwindow.tables.reading import AmbiguousCellError, BadCellError, Reading, Source, refusal, shown

Record = tuple[int, dict[str, Any]]  # a row's number, and its values by field

_ROWS_SHOWN = 5
_MIN_LINE_BYTES = len('{"sku":"A","quantity":1},')
_DECORATION = re.compile(r"```\w*|:?[-=]{3,}[-=+:]*|\(\d+ rows?( affected)?\)")
_TOTAL = re.compile(r"(grand|sub)?totals?|sum|summe|gesamt(summe|ergebnis)?|totaal|totale")
_NO_TEXT = {"NULL", "\\N"}
_NO_VALUE = {"null", "\\n", "n/a", "na", "nan", "nat", "none", "-"}


@dataclass(slots=True)
class _Rejects:
    """Counts faulty rows and keeps the first few."""

    faults: list[Fault]
    count: int = 0

    def add(self, place: str, message: str) -> None:
        self.count += 1
        if self.count <= _ROWS_SHOWN:
            self.faults.append(Fault(place, message))


class Table:
    def __init__(self, source: Source, layout: Layout, reading: Reading):
        self.layout, self._reading = layout, reading
        self._header: Header = find_header(source, layout, reading)
        self.place = self._header.grid.place
        self.fields = list(self._header.columns)
        self._bad_rows, self._bad_values = _Rejects([]), _Rejects([])
        self._warned: set[str] = set()

    def at(self, row: int) -> str:
        return f"{self.place}, row {row}"

    def warn_once(self, kind: str, row: int, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self._reading.warn(f"{self.at(row)}: {message}")

    def records(self) -> Iterator[Record]:
        """Yields the good rows, then raises for the others unless they may be skipped."""
        rows = list(self._rows())
        readers = self._readers(rows)
        kept_ids: set[Cell] = set()
        cut_ids: set[Cell] = set()
        for number, cells in rows:
            values = self._values(number, cells, readers)
            (cut_ids if values is None else kept_ids).add(cells[0])
            if values is not None:
                yield number, values
        self._settle(has_good_rows=bool(kept_ids), cut=len(cut_ids & kept_ids))

    def _rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """The cells that matter, of the rows that are meant as data."""
        header, reading = self._header, self._reading
        columns, width = list(header.columns.values()), len(header.headings)
        headings = [header.headings[column] for column in columns]
        max_ids, max_rows = (
            reading.max_ids(self.layout.name),
            reading.limits.max_message_bytes // _MIN_LINE_BYTES,
        )
        ids: set[Cell] = set()
        last_id: Cell = ""
        tidied = cache(tidy)  # which also makes equal cells share their memory
        for number, row in header.grid.rows(width):
            if number <= header.row or not any(cell != "" and tidy(cell) != "" for cell in row):
                continue
            if number > max_rows:
                raise refusal(self.place, f"has over {max_rows:,} rows, too many for a snapshot. Split it.")
            cells = [tidied(row[column]) if column < len(row) else "" for column in columns]
            if cells == headings or self._is_furniture(number, row, cells, is_first=not ids):
                continue
            if header.row and any(tidy(cell) != "" for cell in row[width:]):
                cause = "Put quotes around a value that holds the separator."
                self._bad_rows.add(self.at(number), f"has {len(row)} cells under {width} headings. {cause}")
                continue
            if self.layout.has_lines and columns[1] < len(row) and cells[1] not in ("", row[columns[1]]):
                self._mention_padding(number, row[columns[1]])
            if cells[0] == "" and reading.fill_down:
                cells[0] = last_id
            ids.add(last_id := cells[0])
            if len(ids) - ("" in ids) > max_ids:
                noun = self.fields[0].name
                raise refusal(
                    self.at(number), f"goes past the limit of {counted(max_ids, noun)}. Split the file."
                )
            yield number, cells

    def _mention_padding(self, number: int, sku: Cell) -> None:
        if str(sku) != str(sku).strip():
            self.warn_once("padding", number, f"the spaces around SKUs such as {shown(sku)} were dropped.")

    def _is_furniture(self, number: int, row: Sequence[Cell], cells: list[Cell], is_first: bool) -> bool:
        """Rules, totals and a row of units are part of how a table looks."""
        required = [cell for field, cell in zip(self.fields, cells, strict=True) if field.is_required]
        if "" not in required and not str(cells[0]).startswith(("--", "==", ":-")) and self.layout.has_lines:
            return False
        filled = [str(tidy(cell)) for cell in row if tidy(cell) != ""]
        if all(_DECORATION.fullmatch(cell) for cell in filled):
            return True
        if _TOTAL.fullmatch(heading_key(filled[0])):
            self.warn_once("totals", number, "was left out as a row of totals.")
            return True
        ids = [c for f, c in zip(self.fields, cells, strict=True) if f.is_required and f.kind == "id"]
        if is_first and set(ids) <= {"", "-"} and not any(map(readings, filled)):
            self.warn_once("units", number, "was left out as a row of units.")
            return True
        return False

    def _readers(self, rows: list[tuple[int, list[Cell]]]) -> list[Callable[[Cell], Any]]:
        grid, limits = self._header.grid, self._reading.limits
        columns = {field: {cells[index] for _, cells in rows} for index, field in enumerate(self.fields)}
        numeric = (cell for f in self.fields if f.kind in ("whole", "number") for cell in columns[f])
        mark = self._reading.decimal or mark_shown_by(numeric)

        def reader(field: Field) -> Callable[[Cell], Any]:
            def warn(message: str) -> None:
                self._reading.warn(f"{self.place}: {field.name} {message}")

            if field.kind == "date":
                return DateReader(columns[field], self._reading, warn, grid.epoch)
            if field.kind in ("whole", "number"):
                return NumberReader(
                    columns[field],
                    is_whole=field.kind == "whole",
                    minimum=field.minimum,
                    maximum=limits.max_quantity if field.name == "quantity" else None,
                    mark=mark,
                    separator=grid.separator,
                    warn=warn,
                )
            return partial(to_id, max_length=limits.max_id_length) if field.kind == "id" else to_flag

        return [cache(reader(field)) for field in self.fields]

    def _values(
        self, row: int, cells: list[Cell], readers: list[Callable[[Cell], Any]]
    ) -> dict[str, Any] | None:
        values = {}
        is_empty_slot = self.layout.name == "stock" and cells[1] == "" and self._has_no_units(cells)
        for field, cell, read in zip(self.fields, cells, readers, strict=True):
            if is_empty_slot and field.name in ("sku", "quantity"):
                continue
            if not field.is_required and self._is_absent(row, field, cell):
                continue
            if cell == "":
                may_fill = self.layout.has_lines and field is self.fields[0]
                hint = " If it is that of the row above, give --fill-down." if may_fill else ""
                self._bad_rows.add(self.at(row), f"{field.name} is empty.{hint}")
                return None
            self._check_encoding(row, cell)
            try:
                values[field.name] = read(cell)
            except AmbiguousCellError as error:
                raise refusal(self.at(row), f"{field.name} {shown(cell)} {error}") from error
            except BadCellError as error:
                # A line with a bad due date is still a line, and skipping it would lose demand.
                rejects = self._bad_rows if field.is_required else self._bad_values
                rejects.add(self.at(row), f"{field.name} {shown(cell)} {error}")
                return None
        return values

    def _has_no_units(self, cells: list[Cell]) -> bool:
        units = [cell for field, cell in zip(self.fields, cells, strict=True) if field.name == "quantity"]
        return all(cell == "" or 0 in readings(cell).values() for cell in units)

    def _is_absent(self, row: int, field: Field, cell: Cell) -> bool:
        is_word = cell in _NO_TEXT if field.kind == "id" else str(cell).casefold() in _NO_VALUE
        if is_word:
            self.warn_once(f"no {field.name}", row, f"{field.name} {shown(cell)} was read as not given.")
        return is_word or cell == ""

    def _check_encoding(self, row: int, cell: Cell) -> None:
        text = self._header.grid.text
        if text and text.guess and isinstance(cell, str) and not cell.replace("\xa0", "").isascii():
            if not text.is_likely:
                raise refusal(self.at(row), text.doubt(cell))
            self.warn_once("encoding", row, text.doubt(cell))

    def _settle(self, has_good_rows: bool, cut: int) -> None:
        bad, noun = self._bad_rows, self.layout.row_noun
        what = f"{counted(bad.count, 'row')} cannot be {noun}s"
        may_skip = self.layout.has_lines and has_good_rows
        faults = []
        if bad.count and not (may_skip and self._reading.skip_bad_rows):
            remedy = "Mend them, or leave them out with --skip-bad-rows." if may_skip else "Mend them."
            faults += [Fault(self.place, f"{what}. {remedy}"), *bad.faults]
        if self._bad_values.count:
            remedy = f"Mend them, or leave the column out with --column {self.layout.name}.FIELD= (no name)."
            what_else = f"an optional value is wrong in {counted(self._bad_values.count, 'row')}"
            faults += [Fault(self.place, f"{what_else}. {remedy}"), *self._bad_values.faults]
        if faults:
            raise InvalidInputError(faults)
        if bad.count:
            partly = f", which shortens {counted(cut, self.fields[0].name)}" if cut else ""
            skipped = f"skipped {counted(bad.count, 'row')} that cannot be {noun}s{partly}"
            first = str(bad.faults[0]).removeprefix(f"{self.place}, ")
            self._reading.warn(f"{self.place}: {skipped}. The first is {first}")
        elif not has_good_rows:
            self._reading.warn(f"{self.place}: has no rows below its header.")
