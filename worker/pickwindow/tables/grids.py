"""The ways in which a file can be seen as rows of cells: one for each separator, or each sheet."""

import csv
import io
import re
import shutil
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from pickwindow.domain.errors import InvalidInputError
from pickwindow.messages.limits import MEGABYTE
from pickwindow.tables.reading import Reading, Source, refusal, shown
from pickwindow.tables.text import Text, decode

Cell = str | float | datetime
Row = tuple[int, Sequence[Cell]]

SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SHEET_ROWS = 1 << 20  # all that a spreadsheet has
_MAX_ZIP_RATIO = 100  # rows differ at least in their numbers, so real sheets shrink far less
_SEPARATOR_LINE = re.compile(r'\A"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SAVE_AGAIN = "Save it as xlsx or CSV, without a password."


@dataclass(frozen=True, slots=True)
class Grid:
    place: str
    rows: Callable[[int | None], Iterator[Row]]  # given the number of columns that matter, if known
    text: Text | None = None
    separator: str | None = None
    sheet: str | None = None
    is_hidden: bool = False
    epoch: datetime = SPREADSHEET_EPOCH


def grids_of(source: Source, reading: Reading) -> list[Grid]:
    if source.data.startswith(b"PK\x03\x04"):
        return _sheets(source, reading.limits.max_message_bytes)
    if source.data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise refusal(source.name, f"is an old (xls) or locked workbook, or a PDF. {_SAVE_AGAIN}")
    text = decode(source, reading)
    if not text.content.strip():
        raise refusal(source.name, "is empty. Export it again, with a row of column names.")
    declared = _SEPARATOR_LINE.match(text.content)
    content = text.content[declared.end() if declared else 0 :].rstrip("\x1a")
    return [
        Grid(source.name, partial(_records, source.name, content, separator), text, separator)
        for separator in (declared[1] if declared else ",;\t|")
    ]


def _records(name: str, content: str, separator: str, width: int | None) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", content))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    number = 1
    open_quote = "has a quotation mark that is not closed, so it swallows the rows below. Close or remove it."
    try:
        for cells in reader:
            if width and reader.line_num > number and _swallows_rows(cells, separator, width):
                raise refusal(f"{name}, row {number}", open_quote)
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        if width:  # while the header is sought, this may just be the wrong separator
            raise refusal(f"{name}, row {number}", f"has an overlong cell, or {open_quote}") from error


def _swallows_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines goes on with what looks like a whole row."""
    later_lines = (line for cell in cells for line in cell.splitlines()[1:])
    return any(line.count(separator) >= width - 1 for line in later_lines)


@contextmanager
def _workbook_errors(place: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            yield
    except InvalidInputError:
        raise
    except Exception as error:  # a damaged workbook raises whatever its zip and XML readers do
        raise refusal(place, f"is not a readable xlsx workbook ({shown(error)}). {_SAVE_AGAIN}") from error


def _unzipped(source: Source, max_bytes: int) -> io.BytesIO:
    """The workbook without compression. Copied in pieces, no part can grow past the size that it declares."""
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive, zipfile.ZipFile(plain, "w") as copy:
        size = sum(part.file_size for part in archive.infolist())
        limit = min(max_bytes, max(MEGABYTE, len(source.data) * _MAX_ZIP_RATIO))
        if size > limit:
            problem = f"unzips to {size:,} bytes, and the limit is {limit:,}."
            raise refusal(source.name, f"{problem} Export fewer rows, or save it as CSV.")
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unusual compression")
            with archive.open(part) as packed, copy.open(part.filename, "w") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    return plain


def _sheets(source: Source, max_bytes: int) -> list[Grid]:
    from openpyxl import load_workbook

    with _workbook_errors(source.name):
        book = load_workbook(_unzipped(source, max_bytes), read_only=True, data_only=True, keep_links=False)
        grids = []
        for sheet in book.worksheets:
            place = f"{source.name}, sheet {shown(sheet.title)}"
            rows, is_hidden = partial(_sheet_rows, place, sheet), sheet.sheet_state != "visible"
            grids.append(Grid(place, rows, sheet=sheet.title, is_hidden=is_hidden, epoch=book.epoch))
        return grids


def _sheet_rows(place: str, sheet: Any, width: int | None) -> Iterator[Row]:
    sheet.reset_dimensions()  # some exporters declare a size of one cell
    rows = sheet.iter_rows(max_col=width)
    for number in range(1, _SHEET_ROWS + 2):
        with _workbook_errors(place):
            row = next(rows, None)
            if row is None:
                return
            cells = [_cell(cell) for cell in row]
        yield number, cells
    raise refusal(place, f"has more than {_SHEET_ROWS:,} rows. Save it as CSV.")


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float | datetime):
        return str(value)
    if isinstance(value, int) and value >= 0 and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # 7 shown as 007 is the id 007
    return value
