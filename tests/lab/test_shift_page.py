"""The program of docs/shift.md, as it is printed."""

import re
import subprocess
import sys
from pathlib import Path

from pickwindow.lab.trials.harness import clean_environment
from tests.cluster import Cluster

PAGE = Path(__file__).parents[2] / "docs" / "shift.md"


def blocks(language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", PAGE.read_text(), re.MULTILINE | re.DOTALL))


def test_the_program_prints_what_the_page_says(tmp_path):
    with Cluster(tmp_path) as cluster:
        cluster.start_worker()
        environment = clean_environment() | {"PICKWINDOW_REDIS_URL": cluster.server.url}
        command = [sys.executable, "-c", blocks("python")]
        printed = subprocess.check_output(command, env=environment, text=True, timeout=300)

    assert printed.count("trips:") == 3
    assert printed == blocks("text")
