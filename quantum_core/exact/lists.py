"""All the adjacency lists that one motif addresses, stacked for compiled code."""

from itertools import permutations, starmap
from typing import NamedTuple

import numpy as np

from quantum_core.errors import InputError
from quantum_core.graphs.adjacency import find
from quantum_core.graphs.graph import Graph, ListKey
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import PLAIN, Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner


class Lists(NamedTuple):
    """Node u's list of family f is `indices[indptr[f, u]:indptr[f, u + 1]]`."""

    indptr: Array
    indices: Array
    allowed: Array
    """Per node, a bit for each motif node whose labels it carries."""
    amounts: Array
    """Per entry, the sum of its relationships' amounts."""
    time_indptr: Array
    times: Array
    """Per entry, its relationships' times, ascending."""
    singles: Array
    """Beside those, their amounts, if only the amounts inside a window count."""


def families(motif: Motif) -> list[ListKey]:
    """The families of lists that a motif addresses, in the order in which they are stacked."""
    pairs = permutations(range(motif.size), 2)
    return list(dict.fromkeys(test.key for pair in pairs for test in motif.tests(*pair)))


def stack_lists(graph: Graph, motif: Motif, rules: Rules = PLAIN) -> Lists:
    weighted = rules.weighting != "count"
    if (weighted and graph.amounts is None) or (rules.timed and graph.times is None):
        raise InputError("A weighting needs a graph with amounts, and a window one with times.")
    keys = families(motif)
    parts = [graph.lists(key) for key in keys]
    offsets = np.cumsum([0] + [len(part.indices) for part in parts])
    singles = [np.empty(0)]
    amounts = [np.empty(0)]
    times = [np.empty(0)]
    counts = [np.zeros(1, np.int64)]
    for starts, rows in map(graph.bundles, keys if weighted or rules.timed else []):
        if weighted and graph.amounts is not None and len(rows):
            amounts.append(np.add.reduceat(graph.amounts[rows], starts[:-1]))
        if rules.inside and graph.amounts is not None:
            singles.append(graph.amounts[rows])
        if rules.timed and graph.times is not None:
            times.append(graph.times[rows])
            counts.append(np.diff(starts))
    return Lists(
        np.stack([part.indptr + offsets[i] for i, part in enumerate(parts)]),
        np.concatenate([part.indices for part in parts]),
        allowed_nodes(graph, motif),
        np.concatenate(amounts),
        np.cumsum(np.concatenate(counts)),
        np.concatenate(times),
        np.concatenate(singles),
    )


def allowed_nodes(graph: Graph, motif: Motif) -> Array:
    allowed = np.zeros(graph.size, np.uint8)
    for node, labels in enumerate(motif.labels):
        allowed |= graph.having(labels).view(np.uint8) << node
    return allowed


def labels_overlap(motif: Motif, lists: Lists) -> bool:
    """Whether one instance might fit the motif's labels in two ways that no symmetry relates."""
    lopsided = motif.shape_symmetries.keys() - set(motif.symmetries)
    kinds = np.unique(lists.allowed).tolist() if lopsided else []

    def some_node_fits_both(one: int, other: int) -> bool:
        return any(kind >> one & kind >> other & 1 for kind in kinds)

    return any(all(starmap(some_node_fits_both, enumerate(image))) for image in lopsided)


@inner
def entry_of(lists: Lists, family: int, owner: int, node: int) -> int:
    """Where `node` stands in a list of `owner`, or -1."""
    return find(lists.indices, lists.indptr[family, owner], lists.indptr[family, owner + 1], node)


@inner
def may_take(allowed: Array, node: int, motif_node: int) -> bool:
    """Whether a node carries the labels that a node of the motif asks for."""
    return bool(allowed[node] >> motif_node & 1)
