"""What the tuned kernels share: a motif as a table over direction bits, and lists split by them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from quantum_core.graphs.adjacency import (
    BACKWARD,
    FORWARD,
    MUTUAL,
    REVERSED,
    Adjacency,
)
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel


def bare_shape(motif: Motif) -> Motif:
    """The motif without its types, labels and absent edges, and with all its nodes as anchors."""
    return replace(
        motif,
        edges=tuple(dict.fromkeys(edge._replace(types=frozenset()) for edge in motif.edges)),
        anchors=tuple(range(motif.size)),
        labels=(frozenset(),) * motif.size,
        structural=False,
    )


def weight_table(motif: Motif, slots: Sequence[tuple[int, int]]) -> Array:
    """The weights on a graph of `motif.size` nodes that has edges only in `slots`.

    Index it by each slot's direction bits and then by a pair of nodes. One table serves a kernel
    for every direction, anchor set and match mode of its shape.
    """
    states = np.indices((4,) * len(slots))
    if not motif.directed:
        states = np.where(states > 0, MUTUAL, 0)
    table = np.zeros((*states.shape[1:], motif.size, motif.size), np.int64)
    for image in permutations(range(motif.size)):
        needed = np.zeros((motif.size, motif.size), np.int64)
        for source, target, _ in motif.edges:
            needed[image[source], image[target]] |= FORWARD if motif.directed else MUTUAL
            needed[image[target], image[source]] |= BACKWARD if motif.directed else MUTUAL
        if 2 * sum(needed[slot] > 0 for slot in slots) < np.count_nonzero(needed):
            continue
        fits = np.ones(states.shape[1:], bool)
        for state, slot in zip(states, slots, strict=True):
            fits &= (state if motif.structural else state & needed[slot]) == needed[slot]
        for a, b in permutations(motif.anchors, 2):
            table[..., image[a], image[b]] += fits
    return table // len(motif.symmetries)


def split_lists(graph: Graph) -> Adjacency:
    """Row 4u + b lists the neighbours that u has with exactly the direction bits b."""
    links = graph.lists(NEIGHBOURS)
    indptr, indices = np.zeros(4 * graph.size + 1, np.int64), np.empty_like(links.indices)
    _split(links, indptr, indices)
    return Adjacency(indptr, indices, links.bits[:0])


@kernel
def _split(links: Adjacency, indptr: Array, indices: Array) -> None:
    for node in range(len(links.indptr) - 1):
        start, end = links.indptr[node], links.indptr[node + 1]
        for entry in range(start, end):
            indptr[4 * node + links.bits[entry] + 1] += 1
        # Each row's end starts at its beginning, and moves up as the row fills.
        place = start
        for row in range(4 * node + 1, 4 * node + 5):
            indptr[row], place = place, place + indptr[row]
        for entry in range(start, end):
            row = 4 * node + links.bits[entry] + 1
            indices[indptr[row]] = links.indices[entry]
            indptr[row] += 1


def wedge_steps(split: Adjacency, used: Array) -> float:
    """The number of paths u-x-v for which `used[bits of u to x, bits of x to v]` holds."""
    lengths = split.lengths.reshape(-1, 4).astype(np.float64)
    return float(np.sum(np.einsum("xa,xb->ab", lengths[:, REVERSED], lengths) * used))
