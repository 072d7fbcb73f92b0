from dataclasses import dataclass

import numba
import numpy as np
import pytest

from pickwindow.solver.kernel.arrays import NONE, Flags, Ints
from pickwindow.solver.kernel.chance import Chancy, below
from pickwindow.solver.kernel.struct import Rows, opener


@dataclass
class Settings:
    step: float


class Cell:
    units: int


class State(Chancy):
    settings: Settings
    total: float
    counts: Ints
    wanted: Flags
    cells: Rows[Cell]


opened = opener(State)


@numba.njit
def add_up(handle):
    s = opened(handle)
    for index in range(3):
        if s.wanted[index]:
            s.total += s.settings.step * s.cells[index].units
            s.cells[index].units = 0


@numba.njit
def roll(handle, times):
    s = opened(handle)
    for _ in range(times):
        s.counts[below(s, 6)] += 1


def new_state():
    s = State()
    s.settings, s.wanted, s.counts = Settings(0.5), [True, False, True], np.zeros(6)
    s.cells = Rows(Cell, 3, units=[1, 10, 100])
    return s


def test_python_and_compiled_code_see_the_same_fields():
    s = new_state()
    add_up(s.handle)
    assert (s.total, s.cells.columns["units"].tolist()) == (50.5, [0, 10, 0])


def test_chance_is_even_and_repeats_for_a_seed_and_stream():
    def rolled(seed, stream):
        s = new_state()
        s.seed(seed, stream)
        roll(s.handle, 60_000)
        return s.counts.tolist()

    assert rolled(1, 0) == rolled(1, 0) not in (rolled(1, 1), rolled(2, 0))
    assert rolled(0, 0) == pytest.approx([10_000] * 6, rel=0.04)


@pytest.mark.parametrize("index", [-1, NONE, 6])
def test_without_the_compiler_every_index_is_checked(index, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    s = new_state()
    for touch in (lambda: s.counts[index], lambda: s.counts.__setitem__(index, 1), lambda: s.cells[index]):
        with pytest.raises(IndexError):
            touch()
    assert (s.counts[5], s.cells[2].units) == (0, 100)
