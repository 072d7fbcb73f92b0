"""How both searches call one of their moves."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from pickwindow.solver.kernel.jit import compiled

State = TypeVar("State")
Result = TypeVar("Result")


def by_number(moves: Sequence[Callable[[State], Result]]) -> Callable[[State, int], Result]:
    """Compiled code cannot index a list of functions, so it becomes a chain of tests."""
    first = moves[0]
    if len(moves) == 1:
        return compiled(lambda s, number: first(s))
    rest = by_number(moves[1:])
    return compiled(lambda s, number: rest(s, number - 1) if number else first(s))
