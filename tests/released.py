"""The released version, from git history, to try the promises against. It borrows today's dependencies.

It is unpacked once into build/, and stays there so that Numba's cache of it stays valid.
"""

import io
import subprocess
import sys
import tarfile
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from pickwindow.lab.trials.harness import clean_environment
from tests.tools import require_tool, unavailable

COMMIT = "6cdfbbb3664f0f55b0636a55272add8ed9188133"
_ROOT = Path(__file__).parents[1]


@cache
def folder() -> Path:
    """The released checkout, with its schemas, examples and docs."""
    target = _ROOT / "build" / f"released-{COMMIT[:7]}"
    if not target.exists():
        archive = subprocess.run([require_tool("git"), "-C", _ROOT, "archive", COMMIT], capture_output=True)
        if archive.returncode:
            unavailable(f"This checkout lacks the released commit {COMMIT[:7]}. Run `git fetch --unshallow`.")
        target.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(Path(scratch, "checkout"), filter="data")
            with suppress(OSError):  # another test process was quicker
                Path(scratch, "checkout").rename(target)
    return target


def variables() -> dict[str, str]:
    """With these, `import pickwindow` in a new process finds the release."""
    return {"PYTHONPATH": str(folder() / "worker")}


def python(*arguments, stdin: bytes | None = None, cwd=None, **more) -> subprocess.CompletedProcess:
    """Runs Python on the release. Its first solve on a machine compiles, which takes about a minute."""
    command, environment = [sys.executable, "-P", *map(str, arguments)], clean_environment() | variables()
    return subprocess.run(
        command, input=stdin, cwd=cwd, env=environment | more, capture_output=True, timeout=900
    )


def cli(*arguments, **options) -> subprocess.CompletedProcess:
    return python("-m", "pickwindow", *arguments, **options)
