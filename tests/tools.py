"""What some tests need and pip cannot install."""

import os
import shutil
from typing import NoReturn

import pytest


def unavailable(reason: str) -> NoReturn:
    """Skips the test, but in CI fails it: there a skip would hide a gap."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def require_tool(name: str) -> str:
    """The program's path."""
    return shutil.which(name) or unavailable(
        f"{name} is not on PATH. Install it to run this test; .ci/run lists the packages."
    )
