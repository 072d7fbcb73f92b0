"""The compile cache is never stale, and compiling does not depend on Numba's private parts."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import grimp
import numba
import pytest

import pickwindow
from pickwindow.solver.kernel import jit

PACKAGE = Path(pickwindow.__file__).parent
TOY = {
    "settings": "FACTOR = 2\n",
    "state": """
from pickwindow.solver.kernel.struct import Struct
class State(Struct):
    value: int
""",
    "callee": """
from pickwindow.solver.kernel.jit import compiled
from pickwindow.toy.settings import FACTOR
@compiled
def scaled(value):
    return FACTOR * value
""",
    "entry": """
from pickwindow.solver.kernel.jit import entry_point
from pickwindow.solver.kernel.struct import opener
from pickwindow.toy import (
    callee,
    state,
)
opened = opener(state.State)
@entry_point
def run(handle):
    return callee.scaled(opened(handle).value)
""",
}
PROGRAM = """
from pickwindow.toy.entry import run, state
s = state.State()
s.value = 10
print(run(s.handle), "loaded" if run.stats.cache_hits else "compiled")
"""


@pytest.mark.slow
def test_an_edit_to_a_field_a_setting_or_a_callee_compiles_again(tmp_path):
    toy = shutil.copytree(PACKAGE, tmp_path / "pickwindow") / "toy"
    toy.mkdir()
    for name, source in TOY.items():
        (toy / f"{name}.py").write_text(source)
    environment = os.environ | {"PICKWINDOW_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}

    def run_after(name, old, new):
        path = toy / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))
        return subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment, text=True).strip()

    assert run_after("entry", "", "") == "20 compiled"
    assert run_after("../solver/steps", "import", "import ") == "20 loaded"
    assert run_after("state", "    value", "    added: int\n    value") == "20 compiled"
    assert run_after("settings", "2", "30") == "300 compiled"
    assert run_after("callee", "* value", "* value + 1") == "301 compiled"


def test_the_digest_covers_all_that_a_compiled_module_imports():
    graph = grimp.build_graph("pickwindow", exclude_type_checking_imports=True, cache_dir=None)
    users = graph.find_modules_that_directly_import(jit.__name__)
    assert len(users) > 2
    for module in users:
        covered = {_module_of(path) for path in jit.sources_of(_path_of(module))}
        imported = {name for name in graph.find_upstream_modules(module) if name != "pickwindow"}
        assert imported <= covered, module


def _path_of(module):
    base = PACKAGE.parent.joinpath(*module.split("."))
    return base / "__init__.py" if base.is_dir() else base.with_suffix(".py")


def _module_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


@pytest.mark.parametrize("is_as_expected", [True, False])
def test_callees_compile_whether_or_not_numba_is_as_expected(is_as_expected, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(jit, "_callee_options", jit._callee_options.__wrapped__)
        if not is_as_expected:
            patch.delattr("numba.core.codegen.CPUCodeLibrary._optimize_functions")
        double = jit.compiled(lambda value: 2 * value)

    assert numba.njit(lambda value: double(value) + 1)(20) == 41
    assert (double._compiler.pipeline_class.__name__ == "ForLinkingOnly") == is_as_expected
    assert ("compiling is slower" in caplog.text) != is_as_expected


def test_an_unusable_cache_folder_gives_way_to_the_next(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("PICKWINDOW_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert jit.cache_folder.__wrapped__(Path(jit.__file__)).parent == tmp_path / "pickwindow"
