"""A C struct that Python and compiled code both see through the same named fields.

Numba passes a tuple of arrays by value and counts references on each call, which costs more than the
search's moves themselves. A struct of plain pointers is one argument and has no such cost. The price is
that compiled code checks no index; with NUMBA_DISABLE_JIT=1 the same code runs on checked arrays.
"""

from collections.abc import Callable
from dataclasses import astuple, is_dataclass
from functools import cache
from typing import Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, models, register_model

from pickwindow.solver.arrays import Flags, Floats, Ints

_SCALARS: dict[Any, Any] = {int: np.int64, float: np.float64, bool: np.bool_, np.uint64: np.uint64}
_ELEMENTS: dict[Any, Any] = {Ints: np.int64, Floats: np.float64, Flags: np.bool_}
# Numba cannot branch on a boolean read through a pointer, so compiled code sees flags as bytes.
_POINTEES: dict[Any, Any] = {Ints: types.int64, Floats: types.float64, Flags: types.uint8}


class Struct:
    """Subclasses declare fields by annotation: scalars, flat arrays, or a dataclass of scalars."""

    def __init__(self) -> None:
        vars(self)["_memory"] = np.zeros(1, _layout(type(self))[0])

    def __getattr__(self, name: str) -> Any:
        value = self._memory[name][0]
        return value if isinstance(value, np.uint64) else value.item()

    def __setattr__(self, name: str, value: Any) -> None:
        kind = _fields(type(self))[name]
        if kind in _ELEMENTS:
            array = vars(self)[name] = np.ascontiguousarray(value, _ELEMENTS[kind]).reshape(-1)
            value = array.ctypes.data
        elif is_dataclass(kind):
            vars(self)[name] = value
            value = astuple(value)
        self._memory[name] = value

    @property
    def handle(self) -> Any:
        """What to pass to an entry point. The struct must outlive the call."""
        return self if numba.config.DISABLE_JIT else self._memory.ctypes.data


Kind = TypeVar("Kind", bound=Struct)


def opener(kind: type[Kind]) -> Callable[[Any], Kind]:
    """A function that turns a handle back into the struct inside compiled code."""
    if numba.config.DISABLE_JIT:
        return lambda handle: cast(Kind, handle)
    record = _layout(kind)[1]

    def from_address(typing_context: Any, address: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(record))

        return record(types.int64), build

    return cast(Callable[[Any], Kind], intrinsic(from_address))


class _Record(types.Record):  # type: ignore[misc]
    """A Numba record that may hold pointers, for which NumPy has no type."""

    @property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype((np.void, self.size))


register_model(_Record)(models.RecordModel)


def _lay_out(kind: Any) -> tuple[np.dtype[np.void], Any]:
    """The same bytes as NumPy sees them (pointers as numbers) and as Numba does."""
    stored: dict[str, Any] = {}
    typed: dict[str, Any] = {}
    for name, field in _fields(kind).items():
        if field in _ELEMENTS:
            stored[name], typed[name] = np.dtype(np.uint64), types.CPointer(_POINTEES[field])
        elif is_dataclass(field):
            stored[name], typed[name] = _layout(field)
        else:
            stored[name], typed[name] = np.dtype(_SCALARS[field]), numba.from_dtype(_SCALARS[field])
    dtype = np.dtype(list(stored.items()), align=True)
    offsets = {name: place[1] for name, place in (dtype.fields or {}).items()}
    members = [(name, {"type": typed[name], "offset": offsets[name]}) for name in typed]
    return dtype, _Record(members, dtype.itemsize, aligned=True)


_fields: Callable[[Any], dict[str, Any]] = cache(get_type_hints)
_layout: Callable[[Any], tuple[np.dtype[np.void], Any]] = cache(_lay_out)
