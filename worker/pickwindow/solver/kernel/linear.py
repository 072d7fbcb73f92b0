"""A sparse linear model, built from arrays a family of rows at a time."""

from copy import copy
from typing import NamedTuple

import numpy as np

from pickwindow.solver.kernel.arrays import Flags, Floats, Ints, ranges

Numbers = Floats | Ints | float
MAX_TRUSTED_FIGURE = 1e6


class ModelTooLargeError(Exception):
    """The model would take more memory than it is allowed."""


def join(left: Ints, right: Ints, max_pairs: float = np.inf) -> tuple[Ints, Ints]:
    """The positions (i, j) of all pairs with left[i] == right[j], in rising i."""
    by_key = np.argsort(right, kind="stable")
    first = np.searchsorted(right[by_key], left)
    matches = np.searchsorted(right[by_key], left, side="right") - first
    if matches.sum() > max_pairs:
        raise ModelTooLargeError
    return np.repeat(np.arange(len(left)), matches), by_key[ranges(first, first + matches)]


class Terms(NamedTuple):
    """Adds coefficient * variable to the row with that key. The three broadcast against each other."""

    key: Ints | int
    variable: Ints
    coefficient: Numbers = 1.0


class Rows(NamedTuple):
    length: Ints  # by row; their entries lie end to end
    variable: Ints
    coefficient: Floats
    lower: Floats
    upper: Floats


class Model:
    """Variables from 0 to an upper limit, and rows with a lower and an upper limit."""

    def __init__(self, max_entries: float = np.inf) -> None:
        self.upper: Floats = np.zeros(0)
        self.integer: Flags = np.zeros(0, bool)
        self.families: list[Rows] = []
        self.entry_count = 0
        self.max_entries = max_entries

    @property
    def variable_count(self) -> int:
        return len(self.upper)

    def is_trusted(self, objective: Floats) -> bool:
        """Whether no figure is so large, or so small, that a solver's tolerances hide a real difference."""
        sizes = np.abs(np.concatenate([[1], *(rows.coefficient for rows in self.families)]))
        extremes = sizes.max(), 1 / sizes[sizes > 0].min(), np.abs(objective).max()
        return bool(max(extremes) <= MAX_TRUSTED_FIGURE)

    def copy(self) -> "Model":
        """For rows that only one solve needs."""
        model = copy(self)
        model.families = list(self.families)
        return model

    def add_variables(self, count: int, upper: Numbers = 1.0, integer: bool = True) -> Ints:
        """Returns their numbers. They are binary by default."""
        numbers = np.arange(self.variable_count, self.variable_count + count)
        self.upper = np.concatenate((self.upper, np.broadcast_to(upper, count)))
        self.integer = np.concatenate((self.integer, np.full(count, integer)))
        return numbers

    def add_rows(self, *terms: Terms, lower: Numbers = -np.inf, upper: Numbers = np.inf) -> None:
        """One row for each key that some term has. A limit is a number, or an array indexed by key."""
        columns = zip(*(np.broadcast_arrays(*some) for some in terms), strict=True)
        key, variable, coefficient = (np.concatenate(column) for column in columns)
        if not len(key):
            return
        if self.entry_count + len(key) > self.max_entries:
            raise ModelTooLargeError
        keys, row = np.unique(key, return_inverse=True)
        # SCIP takes a variable once in a row, so repeats are added up.
        entries, entry = np.unique(row * self.variable_count + variable, return_inverse=True)
        row, variable = np.divmod(entries, self.variable_count)
        limits = (
            limit[keys].astype(float) if isinstance(limit, np.ndarray) else np.full(len(keys), float(limit))
            for limit in (lower, upper)
        )
        summed = np.bincount(entry, coefficient).astype(float)
        self.families.append(Rows(np.bincount(row), variable, summed, *limits))
        self.entry_count += len(entries)
