"""Whole-array work on runs of entries."""

import numpy as np

from pickwindow.solver.arrays import Ints, starts_of


def ranges(first: Ints, end: Ints) -> Ints:
    """The numbers from each `first` up to its `end`, one run after another."""
    start = starts_of(end - first)
    return np.asarray(np.repeat(first - start[:-1], end - first) + np.arange(start[-1]))


def sums_before(sorted_keys: Ints, values: Ints) -> Ints:
    """For each entry, the sum of the earlier values with the same key."""
    running = starts_of(values)[:-1]  # the differences are exact even if this wraps around
    begins = np.flatnonzero(np.diff(sorted_keys, prepend=-1))
    return np.asarray(running - np.repeat(running[begins], np.diff(begins, append=len(values))))
