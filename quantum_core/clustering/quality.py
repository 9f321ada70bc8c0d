"""Cut, volume, conductance and ratio cut of clusters (Sections 3.2 and 3.3)."""

from dataclasses import dataclass

import numpy as np

from quantum_core.exact.budget import DEFAULT_BUDGET, UNLIMITED, Budget
from quantum_core.exact.instances import tally_instances
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner


@dataclass(frozen=True)
class Quality:
    """An entry per cluster. Sizes count only the nodes that are in some pair."""

    sizes: Array
    cuts: Array
    volumes: Array

    @classmethod
    def of(cls, graph: MotifGraph, labels: Array) -> "Quality":
        """Measured on the motif graph, for labels that cover every node in a pair."""
        count = int(labels.max(initial=-1)) + 1
        matched = graph.strengths > 0
        ends = labels[graph.sources], labels[graph.targets]
        crossing = ends[0] != ends[1]
        cuts = sum(np.bincount(end[crossing], graph.weights[crossing], count) for end in ends)
        volumes = np.bincount(labels[matched], graph.strengths[matched], count)
        return cls(np.bincount(labels[matched], minlength=count), np.asarray(cuts, float), volumes)

    @property
    def conductances(self) -> Array:
        return np.asarray(self.cuts / np.where(self.cuts > 0, self.volumes, 1))

    @property
    def ratio_cut(self) -> float:
        return float(np.sum(self.cuts / np.maximum(self.sizes, 1)))

    @property
    def tightness(self) -> Array:
        """High for a small cluster with much weight inside and little leaving it."""
        inside = (self.volumes - self.cuts) / 2
        return np.asarray((1 - self.conductances) * inside / np.maximum(self.sizes, 1) ** 1.5)


def instances_inside(
    graph: Graph,
    motif: Motif,
    rules: Rules,
    labels: Array,
    runner: Runner,
    budget: Budget = DEFAULT_BUDGET,
) -> Array:
    """Per cluster, the instances that have all their anchors in it."""
    counting = Rules(rules.window, rules.ordered)
    if len(motif.anchors) not in (2, motif.size):
        return tally_instances(graph, motif, counting, labels, runner, budget)[0]
    if len(motif.anchors) == motif.size:  # Then no instance that counts leaves its cluster.
        home = labels[graph.sources]
        graph = graph.keeping((home == labels[graph.targets]) & (home >= 0))
    weights = exact_weights(
        graph, motif, counting, budget=Budget(UNLIMITED.pairs, budget.steps), runner=runner
    )
    home = labels[weights.sources]
    inside = (home == labels[weights.targets]) & (home >= 0)
    totals = np.bincount(home[inside], weights.weights[inside], labels.max(initial=-1) + 1)
    return totals / motif.pairs_per_instance
