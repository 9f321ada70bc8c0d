"""Refusing a motif whose work or output would explode, before it starts."""

from dataclasses import dataclass

import numpy as np

from quantum_core.errors import TooLargeError
from quantum_core.exact.rows import RowKernel
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.motif import Motif

_SAMPLED_ROWS = 200


class ExplosionError(TooLargeError):
    """Holds the hubs by number, so that a caller who knows their names can give those."""

    def __init__(self, prediction: str, hubs: dict[int, int], names: dict[int, str] | None = None):
        super().__init__(prediction, hubs, names)
        self.prediction = prediction
        self.hubs = hubs
        self.names = names or {}

    def __str__(self) -> str:
        hubs = ", ".join(
            f"{self.names.get(hub, hub)} ({size:,} neighbours)" for hub, size in self.hubs.items()
        )
        return (
            f"{self.prediction} The largest hubs are {hubs}. Leave hubs out with maxDegree "
            "(--max-degree), keep only heavy pairs with minWeight (--min-weight), or name fewer "
            "anchors (--anchors). force (--force) runs it anyway."
        )


@dataclass(frozen=True)
class Budget:
    pairs: float = 5e7
    """Clustering this many takes about 4 GB."""
    steps: float = 1e12
    """Roughly a quarter of an hour on one core."""

    def check_steps(self, graph: Graph, motif: Motif, steps: float) -> None:
        if steps > self.steps:
            prediction = f"would take about {steps:.1e} steps (the limit is {self.steps:.0e})"
            raise _explosion(graph, motif, prediction)

    def check_pairs(self, graph: Graph, motif: Motif, pairs: float) -> None:
        if pairs > self.pairs:
            prediction = f"would give about {pairs:,.0f} pairs (the limit is {self.pairs:,.0f})"
            raise _explosion(graph, motif, prediction)

    def check(self, graph: Graph, motif: Motif, kernel: RowKernel, min_weight: float) -> None:
        self.check_steps(graph, motif, kernel.steps)
        if min(kernel.steps, graph.size**2 / 2) > self.pairs:
            # A hub blows up the rows of all its neighbours, so a small sample meets some of them.
            strata = np.linspace(0, graph.size, min(_SAMPLED_ROWS, graph.size) + 1).astype(np.int32)
            nodes = np.random.default_rng(0).integers(strata[:-1], strata[1:], dtype=np.int32)
            pairs = sum(len(piece[0]) for piece in kernel.pieces(min_weight, nodes))
            self.check_pairs(graph, motif, pairs * graph.size / len(nodes))


DEFAULT_BUDGET = Budget()
UNLIMITED = Budget(np.inf, np.inf)


def _explosion(graph: Graph, motif: Motif, prediction: str) -> ExplosionError:
    degrees = graph.lists(NEIGHBOURS).lengths
    hubs = {int(hub): int(degrees[hub]) for hub in np.argsort(-degrees, kind="stable")[:3]}
    return ExplosionError(f"The motif {motif.name} {prediction}.", hubs)
