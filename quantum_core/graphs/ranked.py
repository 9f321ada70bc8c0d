"""Edges stored once, at their end of lower degree, for kernels that count per edge."""

from collections.abc import Callable
from functools import partial, reduce
from operator import iadd
from typing import NamedTuple

import numpy as np

from quantum_core.graphs.adjacency import BACKWARD, FORWARD, Adjacency, from_packed, pack
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.runner import Runner

_EDGES_PER_THREAD = 20_000


class Ranked(NamedTuple):
    """Lists over ranks. Each holds O(sqrt(m)) entries (Chiba and Nishizeki, 1985)."""

    lists: Adjacency
    nodes: Array
    """The node of each rank."""

    def tally(self, counter: Callable[[Adjacency, int, int], Array], runner: Runner) -> Array:
        """Sum `counter(lists, first, stride)`, which visits every stride-th rank, over threads."""
        stride = min(runner.workers, 1 + len(self.lists.indices) // _EDGES_PER_THREAD)
        task = partial(_strided, counter, self.lists, stride)
        return np.asarray(reduce(iadd, runner.map("Counting motifs", task, range(stride))))

    def counted_pairs(self, counts: Array) -> tuple[Array, Array, Array]:
        """The lower node, the higher node and the count of each edge that has one."""
        return _counted_pairs(self.lists, self.nodes, counts)

    def motif_graph(self, counts: Array) -> MotifGraph:
        size = len(self.nodes)
        sources, targets, weights = self.counted_pairs(counts)
        targets, sources, weights = _sorted_by(size, targets, sources, weights)
        return MotifGraph(size, *_sorted_by(size, sources, targets, weights))

    def sums(self, wanted: int, values: Array) -> Array:
        """For each node, the sum over its neighbours in one of the wanted directions."""
        sums = np.empty(len(values))
        sums[self.nodes] = _sums(self.lists, wanted, values[self.nodes])
        return sums


def rank_edges(size: int, sources: Array, targets: Array) -> Ranked:
    nodes = np.argsort(_degree_classes(size, sources, targets), kind="stable")
    ranks = np.empty(size, np.int32)
    ranks[nodes] = np.arange(size, dtype=np.int32)
    return Ranked(from_packed(size, _pack_upward(ranks, sources, targets)), nodes)


@kernel
def _sums(lists: Adjacency, wanted: int, values: Array) -> Array:
    sums = np.zeros(len(values))
    mirrored = wanted >> 1 | (wanted & 1) << 1
    indptr = lists.indptr.view(np.uint64)
    indices = lists.indices.view(np.uint32)
    for rank in range(len(values)):
        own = 0.0
        for edge in range(indptr[rank], indptr[rank + 1]):
            own += values[indices[edge]] * (lists.bits[edge] & wanted != 0)
            sums[indices[edge]] += values[rank] * (lists.bits[edge] & mirrored != 0)
        sums[rank] += own
    return sums


def _strided(
    counter: Callable[[Adjacency, int, int], Array], lists: Adjacency, stride: int, first: int
) -> Array:
    return counter(lists, first, stride)


@kernel
def _degree_classes(size: int, sources: Array, targets: Array) -> Array:
    """Degrees capped to 16 bits, which NumPy sorts in linear time."""
    degrees = np.zeros(size, np.uint16)
    for i in range(len(sources)):
        degrees[sources[i]] += degrees[sources[i]] < 0xFFFF
        degrees[targets[i]] += degrees[targets[i]] < 0xFFFF
    return degrees


@kernel
def _pack_upward(ranks: Array, sources: Array, targets: Array) -> Array:
    entries = np.empty(len(sources), np.int64)
    size = 0
    for i in range(len(sources)):
        source, target = ranks[sources[i]], ranks[targets[i]]
        bits = FORWARD if source < target else BACKWARD
        entries[size] = pack(min(source, target), max(source, target), bits)
        size += source != target
    return entries[:size]


@kernel
def _counted_pairs(lists: Adjacency, nodes: Array, counts: Array) -> tuple[Array, Array, Array]:
    size = 0
    for count in counts:
        size += count > 0
    first = np.empty(size, np.int32)
    second = np.empty(size, np.int32)
    weights = np.empty(size)
    size = 0
    for rank in range(len(nodes)):
        for edge in range(lists.indptr[rank], lists.indptr[rank + 1]):
            if counts[edge]:
                one, other = nodes[rank], nodes[lists.indices[edge]]
                first[size], second[size] = min(one, other), max(one, other)
                weights[size] = counts[edge]
                size += 1
    return first, second, weights


@kernel
def _sorted_by(size: int, keys: Array, others: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Three columns, in a stable order by the first, whose values are below `size`."""
    starts = np.zeros(size + 1, np.int64)
    for key in keys:
        starts[key + 1] += 1
    new_keys = np.empty(len(keys), np.int32)
    new_others = np.empty(len(keys), np.int32)
    new_weights = np.empty(len(keys))
    for key in range(size):
        starts[key + 1] += starts[key]
        for place in range(starts[key], starts[key + 1]):
            new_keys[place] = key
    for row in range(len(keys)):
        place = starts[keys[row]]
        new_others[place], new_weights[place] = others[row], weights[row]
        starts[keys[row]] += 1
    return new_keys, new_others, new_weights
