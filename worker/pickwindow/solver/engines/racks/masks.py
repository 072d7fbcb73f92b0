"""Sets of pickers as bit masks."""

from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from pickwindow.solver.kernel.chance import Chancy, below
from pickwindow.solver.kernel.jit import compiled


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
def any_of(s: Chancy, mask: int) -> int:
    for _ in range(below(s, size_of(mask))):
        mask ^= 1 << lowest(mask)
    return lowest(mask)
