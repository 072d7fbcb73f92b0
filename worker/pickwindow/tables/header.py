"""Finds a table in a file: its separator or sheet, its header row, and the column of each field."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from pickwindow.domain.errors import Fault, InvalidInputError
from pickwindow.tables.cells import tidy
from pickwindow.tables.columns import Field, Layout, heading_key
from pickwindow.tables.grids import Cell, Grid, grids_of
from pickwindow.tables.reading import Reading, Source, refusal, shown

_ROWS_SEARCHED = 100
_MAX_COLUMNS = 1 << 14  # all that a spreadsheet has
_COLUMN_NUMBER = re.compile(r"#([1-9]\d{0,3})")


@dataclass(frozen=True, slots=True)
class Header:
    grid: Grid
    row: int  # 0 where the file has none
    headings: Sequence[str]
    candidates: Mapping[Field, Sequence[int]]  # the columns that fit each field, best first
    missing: Sequence[Field]

    @property
    def columns(self) -> dict[Field, int]:
        return {field: columns[0] for field, columns in self.candidates.items()}


def find_header(source: Source, layout: Layout, reading: Reading) -> Header:
    chosen = reading.columns.get(layout.name, {})
    if unknown := sorted(chosen.keys() - {field.name for field in layout.fields}):
        names = ", ".join(field.name for field in layout.fields[:12])
        raise refusal("--column", f"{layout.name} has no field {shown(unknown[0])}. Use one of: {names}.")
    grids = _named_sheet(grids_of(source, reading), source, reading.sheets.get(layout.name))
    headers = [header for grid in grids if (header := _best_row(grid, layout, chosen))]
    if not headers:
        raise refusal(source.name, "has no rows. Export it again, with a row of column names.")
    best = max(headers, key=_fit)
    if best.missing:
        raise _missing_columns(best, layout, chosen)
    if best.grid.sheet is not None:
        best = _only_sheet([header for header in headers if not header.missing], source, layout)
    _refuse_twins(best, layout)
    reading.say(_description(best))
    return best


def _fit(header: Header) -> tuple[int, int]:
    return -len(header.missing), sum(map(bool, header.headings))


def _named_sheet(grids: list[Grid], source: Source, name: str | None) -> list[Grid]:
    sheets = [grid.sheet for grid in grids if grid.sheet is not None]
    if name is None or not sheets:
        return grids
    if named := [grid for grid in grids if str(grid.sheet).strip().casefold() == name.strip().casefold()]:
        return named
    raise refusal(source.name, f"has no sheet {shown(name)}. Its sheets are {_listed(sheets)}.")


def _only_sheet(headers: list[Header], source: Source, layout: Layout) -> Header:
    headers = [header for header in headers if not header.grid.is_hidden] or headers
    headers = [header for header in headers if heading_key(header.grid.sheet) == layout.name] or headers
    if len(headers) > 1:
        sheets = _listed([str(header.grid.sheet) for header in headers])
        remedy = f"Choose one with --sheet {layout.name}=NAME."
        raise refusal(source.name, f"has several sheets that look like {layout.name}: {sheets}. {remedy}")
    return headers[0]


def _best_row(grid: Grid, layout: Layout, chosen: Mapping[str, str]) -> Header | None:
    """The first row that names every needed column, else the one that comes closest."""
    near = []
    for number, cells in islice(grid.rows(None), _ROWS_SEARCHED):
        header = _as_header(grid, number, cells[:_MAX_COLUMNS], layout, chosen)
        if not header.missing:
            return header
        if any(header.headings):
            near.append(header)
    return max(near, key=_fit, default=None)


def _as_header(
    grid: Grid, row: int, cells: Sequence[Cell], layout: Layout, chosen: Mapping[str, str]
) -> Header:
    headings = [str(tidy(cell)) for cell in cells]
    by_key = defaultdict(list)
    for column, heading in enumerate(headings):
        by_key[heading and heading_key(heading)].append(column)
    by_key.pop("", None)
    candidates: dict[Field, list[int]] = {}
    taken: set[int] = set()
    for field in sorted(layout.fields, key=lambda field: field.name not in chosen):
        name = chosen.get(field.name)
        if name is None:
            found = [
                column for key in field.headings for column in by_key.get(key, ()) if column not in taken
            ]
        elif number := _COLUMN_NUMBER.fullmatch(name):
            found = [int(number[1]) - 1] if int(number[1]) <= len(headings) else []
        else:
            exact = [column for column, heading in enumerate(headings) if name and heading == tidy(name)]
            found = exact or by_key.get(heading_key(name), [])
        if found:
            candidates[field] = found
            taken.add(found[0])
    # An empty name turns a field off, which only the ids cannot do without.
    needed = [field for field in layout.fields if chosen.get(field.name, field.is_required)]
    needed += [f for f in layout.fields if f.is_required and f.name != "quantity" and f not in needed]
    if all(_COLUMN_NUMBER.fullmatch(chosen.get(field.name, "")) for field in needed):
        row, headings = 0, [f"#{column + 1}" for column in range(len(headings))]
    candidates = {field: candidates[field] for field in layout.fields if field in candidates}
    return Header(grid, row, headings, candidates, [field for field in needed if field not in candidates])


def _missing_columns(header: Header, layout: Layout, chosen: Mapping[str, str]) -> InvalidInputError:
    place = f"{header.grid.place}, row {header.row or 1}"
    faults = [
        Fault(place, f"has no column {shown(chosen[field.name])}, which --column names for {field.name}.")
        if chosen.get(field.name)
        else Fault(
            place, f"has no column for {field.name}. Name it: --column {layout.name}.{field.name}=NAME."
        )
        for field in header.missing
    ]
    return InvalidInputError([*faults, Fault(place, f"Its columns are {_listed(header.headings)}.")])


def _refuse_twins(header: Header, layout: Layout) -> None:
    for field, (first, *others) in header.candidates.items():
        for other in others:
            if heading_key(header.headings[other]) == heading_key(header.headings[first]):
                raise refusal(
                    f"{header.grid.place}, row {header.row}",
                    f"columns {first + 1} and {other + 1} ({shown(header.headings[first])}) could both be "
                    f"{field.name}. Choose by number: --column '{layout.name}.{field.name}=#{first + 1}'.",
                )


def _description(header: Header) -> str:
    taken = []
    for field, (first, *others) in header.candidates.items():
        rivals = f" (not {_listed([header.headings[other] for other in others])})" if others else ""
        taken.append(f"{field.name} from {shown(header.headings[first])}{rivals}")
    used = set(header.columns.values())
    unused = _listed([heading for column, heading in enumerate(header.headings) if column not in used])
    return f"{header.grid.place}: took {', '.join(taken)}." + (f" Not used: {unused}." if unused else "")


def _listed(names: Sequence[str], at_most: int = 20) -> str:
    names = [name for name in names if name]
    rest = f" and {len(names) - at_most} more" if len(names) > at_most else ""
    return ", ".join(map(shown, names[:at_most])) + rest
