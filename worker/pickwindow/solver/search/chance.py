"""Random numbers and picker masks."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from pickwindow.solver.jit import compiled
from pickwindow.solver.search.state import State


def lowest(mask: int) -> int:
    """The first picker of a mask that is not empty."""
    return (int(mask) & -int(mask)).bit_length() - 1


def size_of(mask: int) -> int:
    return (int(mask) % 2**64).bit_count()


@intrinsic  # type: ignore[untyped-decorator]
def _trailing_zeros(typing_context: Any, mask: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), build


@intrinsic  # type: ignore[untyped-decorator]
def _set_bits(typing_context: Any, mask: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


overload(lowest, strict=False)(lambda mask: lambda mask: _trailing_zeros(mask))
overload(size_of, strict=False)(lambda mask: lambda mask: _set_bits(mask))


@compiled
def uniform(s: State) -> float:
    """Between 0 and 1, never either. Marsaglia's xorshift."""
    bits = s.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    s.random = bits
    return (int(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@compiled
def below(s: State, count: int) -> int:
    return int(uniform(s) * count)


@compiled
def any_of(s: State, mask: int) -> int:
    for _ in range(below(s, size_of(mask))):
        mask ^= 1 << lowest(mask)
    return lowest(mask)


@compiled
def tolerance(s: State) -> float:
    """How much worse a move may be: the Metropolis rule, drawn first so that hopeless moves end early."""
    return -s.temperature * math.log(uniform(s))
