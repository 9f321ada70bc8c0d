"""Motif clustering, ring finding and tracing, for Neo4j, files and data frames.

`rings` lists suspicious groups of accounts, `trace` follows an account's money, and `cluster`
clusters a graph by a motif. `help()` on each function shows its options and an example.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from qmotif import moved
from quantum_core.errors import InputError, QmotifError, TooLargeError

if TYPE_CHECKING:
    from qmotif.api import (
        around,
        backtest,
        circuit,
        clean,
        cluster,
        counts,
        estimate,
        explain,
        features,
        learn,
        load,
        payments,
        profile,
        rings,
        score,
        trace,
        weights,
    )
    from qmotif.backtests.result import BacktestResult
    from qmotif.clusters.result import ClusterResult, WeightsResult
    from qmotif.config import Config
    from qmotif.estimator import MotifClustering
    from qmotif.learning.result import FeaturesResult, LearnResult, ScoreResult
    from qmotif.records import (
        erase,
        export,
        export_model,
        history,
        review,
        store_model,
        stored_rings,
    )
    from qmotif.ring_finding.report import Ring
    from qmotif.ring_finding.result import RingsResult
    from qmotif.tasks.around import LocalResult
    from qmotif.tasks.counts import CountsResult
    from qmotif.tasks.estimate import Estimate
    from qmotif.tasks.explain import Explanation
    from qmotif.tasks.profile import Profile
    from qmotif.tracing.result import TraceResult
    from qmotif.transformer import MotifFeatures

__version__ = "0.4.0"
__all__ = [
    "BacktestResult",
    "ClusterResult",
    "Config",
    "CountsResult",
    "Estimate",
    "Explanation",
    "FeaturesResult",
    "InputError",
    "LearnResult",
    "LocalResult",
    "MotifClustering",
    "MotifFeatures",
    "Profile",
    "QmotifError",
    "Ring",
    "RingsResult",
    "ScoreResult",
    "TooLargeError",
    "TraceResult",
    "WeightsResult",
    "around",
    "backtest",
    "circuit",
    "clean",
    "cluster",
    "counts",
    "erase",
    "estimate",
    "explain",
    "export",
    "export_model",
    "features",
    "history",
    "learn",
    "load",
    "payments",
    "profile",
    "review",
    "rings",
    "score",
    "store_model",
    "stored_rings",
    "trace",
    "weights",
]
_NOT_IN_API = {
    "BacktestResult": "backtests.result",
    "Estimate": "tasks.estimate",
    "Explanation": "tasks.explain",
    "FeaturesResult": "learning.result",
    "LearnResult": "learning.result",
    "MotifFeatures": "transformer",
    "ScoreResult": "learning.result",
    "LocalResult": "tasks.around",
    "MotifClustering": "estimator",
    "Profile": "tasks.profile",
    "Ring": "ring_finding.report",
    "TraceResult": "tracing.result",
    **dict.fromkeys(("erase", "export", "history", "review", "stored_rings"), "records"),
    **dict.fromkeys(("export_model", "store_model"), "records"),
}

moved.serve()

if not TYPE_CHECKING:  # A type checker that saw this would take any misspelt name for a real one.

    def __getattr__(name: str) -> object:
        # On first use, so that `qmotif --help` loads no NumPy.
        if name in __all__:
            return getattr(import_module(f"qmotif.{_NOT_IN_API.get(name, 'api')}"), name)
        raise AttributeError(f"module 'qmotif' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
