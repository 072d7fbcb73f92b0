"""Each way of installing, from nothing to a demo, with a cold kernel cache."""

import os
import sys
from pathlib import Path

import psutil
import pytest

from tests.deploy.files import ROOT, run
from tests.tools import require_tool

pytestmark = pytest.mark.slow


def check_demo(*command, folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PICKWINDOW_")}
    environment |= dict.fromkeys(["TMPDIR", "XDG_CACHE_HOME", "XDG_DATA_HOME"], str(folder))
    shown = run(*command, cwd=folder, env=environment, timeout=900)
    assert "racks" in shown.lower()
    left = [
        process.info["cmdline"]
        for process in psutil.process_iter(["cwd", "cmdline"])
        if Path(process.info["cwd"] or "/").is_relative_to(folder)
    ]
    assert left == []


def install(what, folder: Path) -> Path:
    run(sys.executable, "-m", "venv", folder / "venv")
    options = ("--no-compile", "--constraint", ROOT / "requirements.lock")
    run(folder / "venv/bin/pip", "install", *options, what, cwd=folder)
    return folder / "venv/bin/pickwindow"


def test_the_demo_works_from_a_wheel(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("pickwindow-*.whl")
    check_demo(install(wheel, tmp_path), "demo", folder=tmp_path)


def test_the_demo_works_from_a_git_url(tmp_path):
    require_tool("git")
    check_demo(install(f"git+{ROOT.as_uri()}", tmp_path), "demo", folder=tmp_path)


def test_make_demo_works_in_a_new_clone(tmp_path):
    run(require_tool("git"), "clone", ROOT, tmp_path / "clone")
    check_demo(require_tool("make"), "--silent", "--directory", "clone", "demo", folder=tmp_path)
