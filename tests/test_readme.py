"""The README's commands, as they are printed, and the links of all pages."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import orjson
import pytest

from pickwindow.lab.trials.harness import clean_environment
from pickwindow.lab.trials.ports import reserved_port

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_readme_leads_from_tables_to_a_plan_through_the_queue(tmp_path):
    for folder in ("examples", "schemas"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    blocks = re.findall(r"^```sh\n(.*?)^```", PAGES[0].read_text(), re.MULTILINE | re.DOTALL)
    environment = clean_environment() | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PICKWINDOW_DATA_DIR": str(tmp_path / "data"),
        "PICKWINDOW_METRICS_PORT": str(reserved_port()),
    }
    script = "".join(blocks) + "wait\npickwindow check window.json plan.json"
    with subprocess.Popen(
        ["sh", "-ec", script], cwd=tmp_path, env=environment, start_new_session=True
    ) as shell:
        try:
            assert shell.wait(timeout=200) == 0
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)

    assert len(blocks) == 3
    assert orjson.loads((tmp_path / "plan.json").read_bytes())["stats"]["orders_picked"] == 11
    assert (tmp_path / "picks.csv").stat().st_size and (tmp_path / "plan.html").stat().st_size


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
