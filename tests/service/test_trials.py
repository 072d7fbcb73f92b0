import random

import orjson
import pytest

from pickwindow.domain.carry import orders_to_carry, with_backlog
from pickwindow.lab.trials.audit import audit
from pickwindow.lab.trials.soak import make_windows
from pickwindow.messages.plan import assignments_document, backlog_document
from pickwindow.solver.steps import solve
from tests.cluster import run_cli, server_binary


def honest_streams(windows, carry: bool = True) -> dict:
    plans, carried = [], ()
    for sent in windows:
        window = with_backlog(sent, carried if carry else ())
        plans.append(solve(window))
        carried = orders_to_carry(window, plans[-1])
    return {
        "assignments": [assignments_document(plan) for plan in plans],
        "backlog": [backlog_document(plan) for plan in plans],
        "rejected": [],
    }


def test_the_audit_notices_each_way_of_going_wrong():
    chain = [window for window in make_windows(40, random.Random(1)) if window.site == "site-0"]
    streams = honest_streams(chain)
    assert audit(chain, [], streams).is_clean

    assert audit(chain, ["bad"], streams).lost == ["bad"]
    assert audit(chain, [], streams | {"backlog": streams["backlog"][:-1]}).lost == ["w32"]
    assert audit(chain, [], streams | {"rejected": [{"window_id": "w8"}]}).doubled == ["w8"]
    assert len(audit(chain, [], streams | {"backlog": streams["backlog"] * 2}).doubled) == len(chain)
    forgetful = audit(chain, [], honest_streams(chain, carry=False))
    assert forgetful.invalid
    assert forgetful.unaccounted_orders


@pytest.mark.slow
def test_a_short_soak_passes():
    binary = ["--server-binary", server_binary()]
    answer = run_cli(
        "soak", "--windows", 40, "--worker-kills", 2, "--child-kills", 2, "--redis-kills", 1, *binary
    )
    assert answer.returncode == 0, answer.stdout + answer.stderr
    report = orjson.loads(answer.stdout)
    assert (report["windows"], report["kills"]) == (40, {"worker": 2, "child": 2, "redis": 1})


@pytest.mark.slow
def test_the_queue_benchmark_reports_its_figures():
    answer = run_cli("bench-queue", "--timed-windows", 2, "--memory-windows", 10)
    assert answer.returncode == 0, answer.stderr
    report = orjson.loads(answer.stdout)
    assert report["overhead"]["greedy"]["median_through_queue_ms"] > 0
    assert [sample["windows"] for sample in report["memory"]] == list(range(1, 11))
