"""Pick lists and backlog as CSV that is safe to open in a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike

from pickwindow.domain.errors import Fault, InvalidInputError
from pickwindow.domain.plan import Plan

Row = Sequence[str | int]

# A spreadsheet set to another separator starts a new cell after a semicolon, tab or line break too.
# Some also take the full-width signs.
_FORMULA_START = re.compile(
    r"""(?:^|(?<=[;\t\r\n]))(?=[\s"\x00]*[=+\-@\uff1d\uff0b\uff0d\uff20])|^(?=['\t\r])"""
)
_NEGATIVE_INTEGER = re.compile(r"-[0-9]+")


def write_pick_list(plan: Plan, path: str | PathLike[str]) -> None:
    """One row for each pick, picker by picker in working order. With bin and slot where the plan has any."""
    picks = [pick for picker in plan.pickers for pick in picker.picks]
    extras = [name for name in ("bin", "slot") if any(getattr(pick, name) is not None for pick in picks)]
    header = ("picker", "step", "visit", "rack", "order", "sku", "quantity", *extras)
    _write(path, header, _pick_rows(plan, extras))


def write_backlog(plan: Plan, path: str | PathLike[str]) -> None:
    """One row for each order that waits."""
    rows = ((entry.order, entry.reason, ", ".join(entry.skus), entry.detail or "") for entry in plan.backlog)
    _write(path, ("order", "reason", "skus", "detail"), rows)


def _pick_rows(plan: Plan, extras: Sequence[str]) -> Iterator[Row]:
    for picker in plan.pickers:
        visit, rack = 0, None
        for step, pick in enumerate(picker.picks, 1):
            visit += pick.rack != rack
            rack = pick.rack
            places = (getattr(pick, name) or "" for name in extras)
            yield picker.id, step, visit, pick.rack, pick.order, pick.sku, pick.quantity, *places


def _as_text(cell: str | int) -> str | int:
    """An apostrophe stops a formula. One that was there is doubled, so the first can always be dropped."""
    if isinstance(cell, int) or _NEGATIVE_INTEGER.fullmatch(cell):
        return cell
    return _FORMULA_START.sub("'", cell)


def _write(path: str | PathLike[str], header: Row, rows: Iterable[Row]) -> None:
    try:
        # Without the byte order mark, Excel reads UTF-8 as the local code page.
        with open(path, "w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(header)
            writer.writerows(map(_as_text, row) for row in rows)
    except OSError as error:
        fault = Fault(str(path), f"cannot be written: {error.strerror}. Name a file in a writable folder.")
        raise InvalidInputError([fault]) from error
