"""Which relationships make an instance: those that take part in a choice that the rules allow."""

import numpy as np

from quantum_core.graphs.graph import Graph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.arrays import Array


def witnesses(graph: Graph, motif: Motif, rules: Rules, nodes: Array) -> list[Array]:
    """For each edge of the motif, the relationships under this assignment, by time."""
    near = np.flatnonzero(np.isin(graph.sources, nodes) & np.isin(graph.targets, nodes))
    sources, targets = graph.sources[near], graph.targets[near]
    bundles = []
    for source, target, types in motif.edges:
        fits = (sources == nodes[source]) & (targets == nodes[target])
        if not motif.directed:
            fits |= (sources == nodes[target]) & (targets == nodes[source])
        bundles.append(near[fits & graph.of_type(types, near)])
    if (times := graph.times) is None:
        return bundles
    bundles = [rows[np.argsort(times[rows], kind="stable")] for rows in bundles]
    if not rules.timed:
        return bundles
    used = [np.zeros(len(rows), bool) for rows in bundles]
    for image, edges in motif.shape_symmetries.items():
        placed = zip(motif.labels, nodes[list(image)], strict=True)
        if all(graph.labels[label][node] for labels, node in placed for label in labels):
            _mark([times[bundles[edge]] for edge in edges], [used[edge] for edge in edges], rules)
    return [rows[marks] for rows, marks in zip(bundles, used, strict=True)]


def _mark(times: list[Array], used: list[Array], rules: Rules) -> None:
    """Try each window that opens at a payment. In order, each edge narrows those around it."""
    window = np.inf if rules.window is None else rules.window
    for start in np.unique(times[0][:1] if rules.window is None else np.concatenate(times)):
        fits = [(edge >= start) & (edge - start <= window) for edge in times]
        for i in range(1, len(times) * rules.ordered):
            fits[i] &= times[i] >= times[i - 1][fits[i - 1]].min(initial=np.inf)
        for i in reversed(range((len(times) - 1) * rules.ordered)):
            fits[i] &= times[i] <= times[i + 1][fits[i + 1]].max(initial=-np.inf)
        if all(edge.any() for edge in fits):
            for marks, edge in zip(used, fits, strict=True):
                marks |= edge
