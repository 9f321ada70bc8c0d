"""What a release defined in a module can still be imported from that module."""

import ast
import pickle
import subprocess
import sys
from importlib import import_module

import pytest

import qmotif
from qmotif.moved import MOVED
from quantum_core.algorithms.setup import Outcome
from quantum_core.backends.base import Ledger
from tests.released.test_upgrade import COMMITS, unpack
from tests.support import ROOT

GONE = {
    "summaries.rarity",
    "summaries.lines.rarity",
    *(f"sources.ledger.vocabulary.{kind}_WORDS" for kind in ("IN", "OUT", "MOSTLY_OUT")),
    "config.Typology",
    "stages.ring_store.RingStore",
}
"""Inner names that nothing has replaced."""


def defined(path):
    """A module's own public names, and those that its `__all__` passes on."""
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            yield from ast.literal_eval(node.value)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            yield from (name.id for name in ast.walk(target) if isinstance(name, ast.Name))


def modules_of(release, folder):
    unpack(COMMITS[release], folder)
    package = folder / "qmotif"
    for path in package.rglob("*.py"):
        if path != package / "__init__.py":
            name = ".".join(path.relative_to(package).with_suffix("").parts)
            yield name.removesuffix(".__init__"), path


def has(module, name):
    try:
        return hasattr(import_module(f"qmotif.{module}"), name)
    except ModuleNotFoundError:
        return False


@pytest.mark.parametrize("release", COMMITS)
def test_a_moved_modules_names_import_from_where_they_were(release, tmp_path):
    is_latest = release == list(COMMITS)[-1]
    names = [
        (module, name)
        for module, path in modules_of(release, tmp_path)
        if {module, module.rpartition(".")[0]} & MOVED.keys()
        or (is_latest and not (ROOT / "plugin" / path.relative_to(tmp_path)).exists())
        for name in defined(path)
        if not name.startswith("_")
    ]
    assert ("results", "ClusterResult") in names
    assert {f"{module}.{name}" for module, name in names if not has(module, name)} <= GONE


def test_an_old_name_is_the_very_same_thing():
    assert pickle.loads(b"cqmotif.evidence\nRing\n.") is qmotif.Ring
    assert not has("results", "NoSuchResult")
    with pytest.raises(ModuleNotFoundError):
        import_module("qmotif.sources.ledger.no_such_module")


def test_every_form_of_import_works_in_a_new_process():
    program = """
import qmotif.sources.ledger.keys
from qmotif import times
from qmotif.summaries.lines import *
from qmotif.report import Report
print(qmotif.sources.ledger.keys.__name__, times.Scale.__module__, counted(2, "ring"), Report.__name__)
"""
    said = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert said == "qmotif.sources.ledger.keys qmotif.config.times 2 rings Report\n"


def test_a_runs_bill_keeps_its_old_name():
    assert Outcome(None, Ledger(queries=3)).ledger.queries == 3
