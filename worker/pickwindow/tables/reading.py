"""What every step of an import shares: the caller's settings, and how it reports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from typing import Literal

from pickwindow.domain.errors import Fault, InvalidInputError
from pickwindow.messages.limits import Limits
from pickwindow.messages.wording import show

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True, slots=True)
class Source:
    name: str
    data: bytes


@dataclass(frozen=True, slots=True)
class Reading:
    """How to read. `say` is told what was taken, and `warn` what was assumed or left out."""

    limits: Limits
    say: Callable[[str], None]
    warn: Callable[[str], None]
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by table and field
    sheets: Mapping[str, str] = field(default_factory=dict)  # by table
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    time_zone: tzinfo | None = None
    usual_zone: tzinfo = UTC  # assumed, with a warning, where there is no `time_zone`
    skip_bad_rows: bool = False
    fill_down: bool = False

    def max_ids(self, table: str) -> int:
        limits = self.limits
        return {"orders": limits.max_orders, "pickers": limits.max_pickers}.get(table, limits.max_racks)


class BadCellError(ValueError):
    """A value that its column cannot hold. The text follows the value in a message."""


class AmbiguousCellError(ValueError):
    """A value with two readings. A flag must settle it: skipping its row would lose good data."""


def refusal(place: str, message: str) -> InvalidInputError:
    return InvalidInputError([Fault(place, message)])


def shown(cell: object) -> str:
    return show(cell if isinstance(cell, str | int | float) else str(cell))
