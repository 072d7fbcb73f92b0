"""The oracle itself, on windows that can be worked out by eye."""

import pytest

from tests.exhaustive import best_aims
from tests.solver.windows import order, picker, rack, window_of

RING = ["ab", "bc", "ca"], ["aa", "bb", "cc"]
OPEN = {"pinned_to": "p0", "bin": 1}


@pytest.mark.parametrize(
    ("window", "picked", "cost"),
    [
        (window_of(*RING, [picker(3, bins=1)]), 3, 4),
        (window_of(*RING, [picker(3, bins=2)]), 3, 3),
        (window_of(*RING, [picker(3, bins=1)], count_trips=False), 3, 3),
        (window_of(*RING, [1, 1, 1]), 1, 2),
        (window_of(*RING, [1, 1, 1], max_pickers_per_rack=2), 3, 6),
        (window_of(["ab"], [rack("a", at="p0"), rack("b", at="p0"), "ab"], [1]), 1, 0),
        (window_of([order("b", **OPEN), "a"], [rack("a", at="p0"), "b"], [picker(2, bins=1)]), 2, 2),
        (window_of([order("z", **OPEN), "a"], ["a"], [picker(2, bins=1)]), 0, 0),
        (window_of(["aa", "aa"], ["aaa", "a"], [1, 1], max_pickers_per_rack=2), 2, 3),
        (window_of(["a", "a"], ["aa", "a"], [2, 2], [[0], [1]]), 2, 2),
    ],
)
def test_the_oracle_finds_the_known_optimum(window, picked, cost):
    best = best_aims(window)
    assert (best.counts[-1], -best.saving) == (picked, cost)
