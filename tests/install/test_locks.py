import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.deploy.files import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = {
    "requirements.lock": PROJECT["dependencies"],
    "requirements-dev.lock": PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"],
}


def locked(lock: str, python: str | None = None) -> dict[str, str]:
    """The version of each package that this Python would install. By default, the running one."""
    environment = {"python_version": python, "python_full_version": f"{python}.9"} if python else {}
    versions = {}
    for pin in map(Requirement, (ROOT / lock).read_text().splitlines()):
        (specifier,) = pin.specifier
        assert specifier.operator == "==" and pin.url is None, pin
        if pin.marker is None or pin.marker.evaluate(environment):
            assert pin.name not in versions, pin
            versions[pin.name] = specifier.version
    return versions


def unmet(requirements: list[str], versions: dict[str, str]) -> list[str]:
    def met(wanted: Requirement) -> bool:
        if wanted.marker and not wanted.marker.evaluate({"extra": ""}):
            return True
        version = versions.get(canonicalize_name(wanted.name))
        return version is not None and wanted.specifier.contains(version, prereleases=True)

    return [requirement for requirement in requirements if not met(Requirement(requirement))]


@pytest.mark.parametrize("lock", DECLARED)
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
def test_the_lock_agrees_with_pyproject(lock, python):
    assert unmet(DECLARED[lock], locked(lock, python)) == [], "Run make lock."


def test_the_tests_run_on_the_versions_that_the_image_installs():
    runtime, dev = ({*(ROOT / lock).read_text().splitlines()} for lock in DECLARED)
    assert runtime <= dev, "Run make lock."


def test_the_lock_holds_what_the_dependencies_need_in_turn():
    versions = locked("requirements.lock")
    for distribution in metadata.distributions():
        if versions.get(canonicalize_name(distribution.name)) == distribution.version:
            assert unmet(distribution.requires or [], versions) == [], distribution.name
