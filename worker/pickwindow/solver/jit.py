"""Numba, set up so that compiled code is cached wherever there is a writable folder and never stale."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler import Compiler

Function = TypeVar("Function", bound=Callable[..., Any])

# No reference counts, so compiled code may not allocate. It compiles and runs much faster for that.
_PLAIN = {"_nrt": False, "error_model": "numpy"}


class _ForLinkingOnly(Compiler):  # type: ignore[misc]
    """Stops at LLVM IR, and leaves optimising and machine code to the entry point that links it in.

    Numba otherwise does both for every function together with all that it calls, which triples the time
    to compile. This reaches into its code library, so pyproject.toml holds Numba to one minor version.
    """

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        self.state.library, self.state.flags.no_compile = library, True
        result = super().compile_extra(function)
        # Callers find a compiled function by its entry point, for which any unique built-in will do.
        result = result._replace(entry_point=object().__sizeof__)
        self.state.targetctx.insert_user_function(result.entry_point, result.fndesc, [library])
        return result


def compiled(function: Function) -> Function:
    """For a function that only compiled code calls. It is cached as part of its callers."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_PLAIN}
    return cast(Function, numba.njit(pipeline_class=_ForLinkingOnly, **options)(function))


def entry_point(function: Function) -> Function:
    """For a compiled function that Python calls. It releases the GIL."""
    folder = cache_folder()
    # Numba reads this setting while it decorates. It is put back for the host program's own functions.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        options = {"cache": folder is not None, "nogil": True, "no_cfunc_wrapper": True, **_PLAIN}
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = previous


@contextmanager
def announcing_compiles(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` once, when something is first found missing from the cache."""
    once = cache(announce)

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            once()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


@cache
def cache_folder() -> Path | None:
    """The first usable folder. Its name follows the sources: Numba misses changes in a callee's file."""
    for root in _cache_roots():
        folder = root / f"kernel-{_source_digest()}"
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is code, so a shared temporary folder that somebody else made is not trusted.
            if root.parent == Path(tempfile.gettempdir()) and root.stat().st_uid not in (0, os.getuid()):
                continue
            folder.mkdir(exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None


def _cache_roots() -> list[Path]:
    chosen = os.environ.get("PICKWINDOW_CACHE_DIR")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    roots = [Path(user_cache, "pickwindow"), Path(tempfile.gettempdir(), f"pickwindow-{os.getuid()}")]
    return [Path(chosen), *roots] if chosen else roots


@cache
def _source_digest() -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"solver.jit import" in source:
            digest.update(source)
    return digest.hexdigest()[:16]
