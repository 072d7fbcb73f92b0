"""The solver's one random generator."""

import math

import numpy as np

from pickwindow.solver.kernel.jit import compiled
from pickwindow.solver.kernel.struct import Struct


class Chancy(Struct):
    """The base of a state that draws random numbers."""

    random: np.uint64
    temperature: float

    def seed(self, seed: int, stream: int = 0) -> None:
        """Each stream of a seed is independent of the others."""
        self.random = np.random.SeedSequence((seed, stream)).generate_state(1, np.uint64)[0] | np.uint64(1)


@compiled
def uniform(s: Chancy) -> float:
    """Between 0 and 1, never either. Marsaglia's xorshift."""
    bits = s.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    s.random = bits
    return (int(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@compiled
def below(s: Chancy, count: int) -> int:
    return int(uniform(s) * count)


@compiled
def tolerance(s: Chancy) -> float:
    """How much worse a move may be: the Metropolis rule, drawn first so that hopeless moves end early."""
    return -s.temperature * math.log(uniform(s))
