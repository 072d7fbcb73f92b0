"""The deployment files, read the way their own tools read them."""

import json
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import yaml

from tests.tools import require_tool

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
BIN = Path(sys.executable).parent


def run(*command, **options) -> str:
    """Standard output. A failure shows all that the command said."""
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command} exited {done.returncode}:\n{done.stdout}\n{done.stderr}"
    return done.stdout


def compose_services(**variables: str) -> dict:
    """With each ${NAME:-default} filled in."""
    text = (ROOT / "docker-compose.yml").read_text()
    text = re.sub(r"\$\{(\w+):-([^}]*)\}", lambda match: variables.get(match[1], match[2]), text)
    return yaml.safe_load(text)["services"]


def kustomized(overlay: Path) -> list[dict]:
    built = run(require_tool("kubectl"), "kustomize", overlay, env={**os.environ, "KUBECONFIG": os.devnull})
    return list(yaml.safe_load_all(built))


@cache
def kubernetes_objects() -> dict[tuple[str, str], dict]:
    """By kind and name. The monitoring overlay includes the base."""
    overlay = DEPLOY / "kubernetes/monitoring"
    documents = [*kustomized(overlay), yaml.safe_load(run("sh", overlay / "prometheus-rule.sh"))]
    return {(document["kind"], document["metadata"]["name"]): document for document in documents}


def pod(kind: str, name: str) -> dict:
    return kubernetes_objects()[kind, name]["spec"]["template"]["spec"]


def rules() -> list[dict]:
    groups = yaml.safe_load((DEPLOY / "prometheus/rules.yml").read_text())["groups"]
    return [rule for group in groups for rule in group["rules"]]


def alerts() -> dict[str, dict]:
    return {rule["alert"]: rule for rule in rules() if "alert" in rule}


def dashboard() -> dict:
    return json.loads((DEPLOY / "grafana/dashboards/pickwindow.json").read_text())


def panels() -> list[dict]:
    return [panel for panel in dashboard()["panels"] if panel["type"] != "row"]
