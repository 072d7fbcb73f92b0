"""Ids and yes-or-no values, as people type them."""

import re
import unicodedata
from datetime import datetime

from pickwindow.tables.grids import Cell
from pickwindow.tables.reading import BadCellError

_PADDING = " \t\r\n\v\f\x00\xa0\u2007\u200b\u200e\u200f\u202f\u3000\ufeff"
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|NULL!|NUM!|REF!|VALUE!|WERT!|BEZUG!|DIV/0!|NAME\?|SPILL!|#+)")
_ROUNDED_ID = re.compile(r"\d([.,]\d+)?E\+\d\d")
_EXACT_DIGITS = 15  # what a spreadsheet keeps of a number
_YES = {"true", "t", "yes", "y", "1", "1.0", "x", "wahr", "ja", "vrai", "oui", "verdadero", "si", "sí"}
_NO = {"false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux", "non", "falso"}


def tidy(cell: Cell) -> Cell:
    """Without padding, and with accents in one form, so that text that looks the same is the same."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip(_PADDING)
    if text.startswith('="') and text.endswith('"'):  # how exports keep a spreadsheet from dropping zeros
        text = text[2:-1].strip(_PADDING)
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def to_id(cell: Cell, max_length: int) -> str:
    remedy = "Format the column as text and export it again."
    if isinstance(cell, datetime):
        raise BadCellError(f"was turned into a date by a spreadsheet. {remedy}")
    if isinstance(cell, str):
        if _SPREADSHEET_ERROR.fullmatch(cell):
            raise BadCellError("is a spreadsheet's error. Mend the formula.")
        if len(cell) > max_length:
            raise BadCellError(f"is past the limit of {max_length:,} characters.")
        if not _ROUNDED_ID.fullmatch(cell):
            return cell
    elif abs(cell) < 10**_EXACT_DIGITS:
        return f"{cell:.{_EXACT_DIGITS}g}"
    raise BadCellError(f"has lost digits in a spreadsheet. {remedy}")


def to_flag(cell: Cell) -> bool:
    word = str(cell).casefold()
    if word not in _YES and word not in _NO:
        raise BadCellError("is neither yes nor no. Write true, false or nothing.")
    return word in _YES
