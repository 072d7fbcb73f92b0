"""Array types, whole-array helpers, and the ragged table that holds order lines and rack stock."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# A NumPy scalar, because Numba compiles a function again for each plain integer literal passed to it.
NONE = cast(int, np.int64(-1))


def starts_of(lengths: Ints) -> Ints:
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


def sum_by(keys: Ints, values: Ints, size: int) -> Ints:
    """Like a weighted bincount, but exact: that one adds in floats."""
    total = np.zeros(size, np.int64)
    np.add.at(total, keys, values)
    return total


@dataclass(frozen=True, eq=False)
class Table:
    """Units by SKU for each row (an order or a rack). A row's cells are sorted by SKU."""

    start: Ints  # row r owns the cells start[r]:start[r + 1]
    sku: Ints
    units: Ints
    sku_count: int

    @classmethod
    def from_cells(cls, row: Ints, sku: Ints, units: Ints, row_count: int, sku_count: int) -> "Table":
        by_row = np.argsort(row * sku_count + sku, kind="stable")
        return cls(starts_of(np.bincount(row, minlength=row_count)), sku[by_row], units[by_row], sku_count)

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def row(self) -> Ints:
        """The row of each cell."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    @cached_property
    def by_sku(self) -> tuple[Ints, Ints]:
        """(start, cells): SKU s is in the cells cells[start[s]:start[s + 1]]."""
        lengths = np.bincount(self.sku, minlength=self.sku_count)
        return starts_of(lengths), np.argsort(self.sku, kind="stable")

    def cells_of(self, rows: Ints, skus: Ints) -> Ints:
        """The cell of each row and SKU, or NONE."""
        return find(self.row * self.sku_count + self.sku, rows * self.sku_count + skus)

    def total(self, rows: Flags | None = None) -> Ints:
        """Units of each SKU over all rows, or over the flagged ones."""
        cells = slice(None) if rows is None else rows[self.row]
        return sum_by(self.sku[cells], self.units[cells], self.sku_count)

    def within(self, supply: Ints) -> Flags:
        """The rows that `supply`, by SKU, covers when each is taken alone."""
        short = self.row[self.units > supply[self.sku]]
        return np.asarray(np.bincount(short, minlength=len(self)) == 0)


def ranges(first: Ints, end: Ints) -> Ints:
    """The numbers from each `first` up to its `end`, one run after another."""
    start = starts_of(end - first)
    return np.asarray(np.repeat(first - start[:-1], end - first) + np.arange(start[-1]))


def sums_before(sorted_keys: Ints, values: Ints) -> Ints:
    """For each entry, the sum of the earlier values with the same key."""
    running = starts_of(values)[:-1]  # the differences are exact even if this wraps around
    begins = np.flatnonzero(np.diff(sorted_keys, prepend=-1))
    return np.asarray(running - np.repeat(running[begins], np.diff(begins, append=len(values))))


def find(ordered: Ints, keys: Ints) -> Ints:
    """The place of each key, or NONE."""
    if not len(ordered):
        return np.full(np.shape(keys), NONE)
    place = np.minimum(np.searchsorted(ordered, keys), len(ordered) - 1)
    return np.where(ordered[place] == keys, place, NONE)


def flags_of(members: Ints, size: int) -> Flags:
    flags = np.zeros(size, bool)
    flags[members] = True
    return flags


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)
