"""Imports point one way."""

import ast
import tomllib
from graphlib import TopologicalSorter
from xml.etree import ElementTree

import qmotif
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())

LAYERS = [
    {"moved", "machine", "disk", "config"},
    {"report", "registry", "hints"},
    {"*.report", "*.text"},
    {"database"},
    {"sources"},
    {"models"},
    {"sinks"},
    {"stages", "clusters", "ring_finding", "monitor", "learning"},
    {"tracing", "backtests"},
    {"tasks"},
    {"partitioned"},
    {"api", "records"},
    {"sidecar", "local", "estimator", "transformer"},
    {"cli"},
]
"""A task's report and text lie below the rest of its folder, since the sinks show them."""
HOMES = ("clusters", "ring_finding", "tracing", "backtests", "learning")


def modules(base, package):
    for path in (base / package).rglob("*.py"):
        yield ".".join(path.relative_to(base).with_suffix("").parts).removesuffix(".__init__"), path


FILES = dict([*modules(ROOT / "plugin", "qmotif"), *modules(ROOT, "quantum_core")])


def imports(path):
    """Also those inside functions, and those for type checkers."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in inner)


def layer(module):
    _, folder, *inner = module.split(".")
    name = f"*.{inner[0]}" if folder in HOMES and inner in (["report"], ["text"]) else folder
    return next(i for i, names in enumerate(LAYERS) if name in names)


def test_a_large_task_has_its_report_result_and_text_in_one_home():
    for home in HOMES:
        assert {f"qmotif.{home}.{part}" for part in ("report", "result", "text")} <= FILES.keys()


def test_a_layer_imports_only_those_below():
    for name, path in FILES.items():
        if name.startswith("qmotif.") and name != "qmotif.__main__":
            inner = [other for other in imports(path) if other.startswith("qmotif.")]
            assert [other for other in inner if layer(other) > layer(name)] == [], name


def test_no_imports_run_in_a_circle():
    graph = {name: FILES.keys() & imports(path) for name, path in FILES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


def test_the_core_knows_nothing_of_the_product():
    for _, path in modules(ROOT, "quantum_core"):
        packages = {name.partition(".")[0] for name in imports(path)}
        assert not packages & {"qmotif", "neo4j", "polars", "rich", "typer"}, path


def test_the_benchmarks_import_no_tests():
    for _, path in modules(ROOT, "benchmarks"):
        assert not [name for name in imports(path) if name.startswith("tests")], path


def test_every_package_is_installed():
    packages = {name for name, path in FILES.items() if path.name == "__init__.py"}
    assert packages - set(PROJECT["tool"]["setuptools"]["packages"]) == set()


def test_the_version_is_one_everywhere():
    pom = ElementTree.parse(ROOT / "plugin/procedures/pom.xml")
    assert qmotif.__version__ == PROJECT["project"]["version"] == pom.findtext("{*}version")
