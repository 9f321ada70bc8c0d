"""A Bloom filter over pairs of nodes. It is cheaper than a sort, and errs only by keeping more."""

import numpy as np

from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.threads import in_shares

_SPARE_BITS = 6
"""With 64 places or more for each pair, under 2% of the other rows get through."""


def on_counted_edges(graph: Graph, counts: Array) -> Graph:
    """With the relationships of the ranked edges that have a count, and a few others."""
    first, second, _ = graph.ranked.counted_pairs(counts)
    return graph.keeping(maybe_among(first, second, graph.sources, graph.targets))


def maybe_among(first: Array, second: Array, sources: Array, targets: Array) -> Array:
    """The rows that link one of some pairs, either way, and a few others."""
    bits = len(first).bit_length() + _SPARE_BITS
    seen = np.zeros(2**bits // 8, np.uint8)
    _enter(first, second, bits, seen)
    is_seen = np.empty(len(sources), bool)
    in_shares(lambda s: _look_up(sources[s], targets[s], bits, seen, is_seen[s]), len(sources))
    return np.flatnonzero(is_seen)


@kernel
def _enter(first: Array, second: Array, bits: int, seen: Array) -> None:
    for i in range(len(first)):
        byte, bit = _place(first[i], second[i], bits)
        seen[byte] |= bit


@kernel
def _look_up(first: Array, second: Array, bits: int, seen: Array, is_seen: Array) -> None:
    for i in range(len(first)):
        byte, bit = _place(first[i], second[i], bits)
        is_seen[i] = seen[byte] & bit != 0


@inner
def _place(one: int, other: int, bits: int) -> tuple[Int, Int]:
    """A hash of so many bits, the same for either order, as a byte and a bit in it."""
    key = np.uint64(min(one, other) << 32 | max(one, other)) * np.uint64(0x9E3779B97F4A7C15)
    place = key >> np.uint64(64 - bits)
    return place >> np.uint64(3), np.uint8(1 << (np.int64(place) & 7))
