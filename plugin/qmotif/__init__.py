"""Motif clustering, ring finding and tracing, for Neo4j, files and data frames.

`rings` lists suspicious groups of accounts, `trace` follows an account's money, and `cluster`
clusters a graph by a motif. `help()` on each function shows its options and an example.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from quantum_core.errors import InputError, QmotifError, TooLargeError

if TYPE_CHECKING:
    from qmotif.api import (
        around,
        circuit,
        clean,
        cluster,
        counts,
        estimate,
        explain,
        load,
        payments,
        profile,
        rings,
        trace,
        weights,
    )
    from qmotif.config import Config
    from qmotif.estimator import MotifClustering
    from qmotif.evidence import Ring
    from qmotif.records import erase, export, history, review, stored_rings
    from qmotif.results import ClusterResult, CountsResult, RingsResult, WeightsResult
    from qmotif.tasks.around import LocalResult
    from qmotif.tasks.estimate import Estimate
    from qmotif.tasks.explain import Explanation
    from qmotif.tasks.profile import Profile
    from qmotif.tasks.trace import TraceResult

__version__ = "0.3.0"
__all__ = [
    "ClusterResult",
    "Config",
    "CountsResult",
    "Estimate",
    "Explanation",
    "InputError",
    "LocalResult",
    "MotifClustering",
    "Profile",
    "QmotifError",
    "Ring",
    "RingsResult",
    "TooLargeError",
    "TraceResult",
    "WeightsResult",
    "around",
    "circuit",
    "clean",
    "cluster",
    "counts",
    "erase",
    "estimate",
    "explain",
    "export",
    "history",
    "load",
    "payments",
    "profile",
    "review",
    "rings",
    "stored_rings",
    "trace",
    "weights",
]
_NOT_IN_API = {
    "Estimate": "tasks.estimate",
    "Explanation": "tasks.explain",
    "LocalResult": "tasks.around",
    "MotifClustering": "estimator",
    "Profile": "tasks.profile",
    "Ring": "evidence",
    "TraceResult": "tasks.trace",
    **dict.fromkeys(("erase", "export", "history", "review", "stored_rings"), "records"),
}

if not TYPE_CHECKING:  # A type checker that saw this would take any misspelt name for a real one.

    def __getattr__(name: str) -> object:
        # On first use, so that `qmotif --help` loads no NumPy.
        if name in __all__:
            return getattr(import_module(f"qmotif.{_NOT_IN_API.get(name, 'api')}"), name)
        raise AttributeError(f"module 'qmotif' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
