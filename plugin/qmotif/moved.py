"""Modules that have moved since a release. Their old names still import, by the table here."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    "config": "config.kinds",
    "display": "report.notebook",
    "evidence": "ring_finding.report",
    "motifs": "config.terms",
    "option_types": "hints.option_types",
    "options": "hints.options",
    "payment": "report.payment",
    "report": "report.parts report.reading clusters.report ring_finding.report tasks.counts",
    "report.backtest": "backtests.report",
    "report.changes": "ring_finding.report",
    "report.learning": "learning.report",
    "report.rings": "report.parts ring_finding.report",
    "report.weights": "clusters.report tasks.counts",
    "results": "clusters.result ring_finding.result tasks.counts",
    "sidecar.monitor": "sidecar.metrics sidecar.logs",
    "signatures": "hints.signatures",
    "sources.ledger": "sources.accounting",
    "sources.ledger.vocabulary": "sources.vocabulary",
    "stages.cases": "ring_finding.cases",
    "stages.catalogue_columns": "learning.catalogue_columns",
    "stages.describing": "learning.describing",
    "stages.elements": "learning.elements",
    "stages.feature_store": "learning.store",
    "stages.finder": "ring_finding.finder",
    "stages.following": "tracing.following",
    "stages.labels": "learning.labels",
    "stages.ledger": "ring_finding.tally",
    "stages.listing": "ring_finding.listing",
    "stages.marking": "backtests.marking",
    "stages.measures": "clusters.measures",
    "stages.reason": "ring_finding.reason",
    "stages.ring_search": "ring_finding.search",
    "stages.seen": "monitor.seen",
    "stages.single_payments": "tracing.single_payments",
    "stages.standing": "ring_finding.standing",
    "stages.starts": "tracing.starts",
    "stages.teaching": "learning.teaching",
    "stages.tracking": "monitor.tracking",
    "stages.trials": "backtests.trials",
    "summaries": "report.lines report.text clusters.text ring_finding.text",
    "summaries.changes": "ring_finding.text",
    "summaries.isolation": "report.isolation",
    "summaries.lines": "report.lines",
    "summaries.reading": "report.text",
    "summaries.trace": "tracing.text",
    "summaries.weights": "report.text clusters.text",
    "times": "config.times",
    "traced": "tracing.report",
}
"""Each old module, and those that hold its names now. A folder takes its modules with it."""
RENAMED = {"sidecar.monitor.Monitor": "Metrics", "stages.ledger.ledger_of": "tally_of"}

_PACKAGE = "qmotif."


def serve() -> None:
    """Last in line, so that a real module always wins."""
    sys.meta_path.append(_OldNames())


def forwarding(old: str) -> Callable[[str], object]:
    """A module's `__getattr__`, which finds a name where it lives today."""

    def find(name: str) -> object:
        if name == "__all__":  # For `import *`.
            homes = map(import_module, _homes(old))
            return [key for home in homes for key in vars(home) if not key.startswith("_")]
        today = RENAMED.get(f"{old.removeprefix(_PACKAGE)}.{name}", name)
        # `from package import module` asks here first, and must not load every home for that.
        if not name.startswith("__") and not _is_module(f"{old}.{name}"):
            for home in map(import_module, _homes(old)):
                if hasattr(home, today):
                    return getattr(home, today)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


def _homes(old: str) -> list[str]:
    name = old.removeprefix(_PACKAGE)
    if name in MOVED:
        return [_PACKAGE + home for home in MOVED[name].split()]
    folder, _, module = name.rpartition(".")
    inside = f"{_PACKAGE}{MOVED.get(folder)}.{module}"
    return [inside] if folder in MOVED and " " not in inside and _is_module(inside) else []


def _is_module(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except ModuleNotFoundError:  # What it would be in is no folder.
        return False


class _OldNames:
    """Both a finder and a loader, in the words of `importlib`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PACKAGE) or not _homes(name):
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """A plain one will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)
