"""Programs that some tests need and that pip cannot install."""

import os
import shutil

import pytest


def require_tool(name: str) -> str:
    """The program's path. Without it the test is skipped, but in CI it fails: a skip would hide a gap."""
    path = shutil.which(name)
    if path is None:
        reason = f"{name} is not on PATH. Install it to run this test; .ci/run lists Debian's packages."
        if os.environ.get("CI") == "true":
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)
    return path
