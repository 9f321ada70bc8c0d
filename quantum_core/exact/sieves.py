"""Bloom filters over pairs of nodes. They are cheaper than a sort, and err only by keeping more."""

from typing import NamedTuple

import numpy as np

from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, kernel

_PARTS = 16


class Moments(NamedTuple):
    masks: Array
    """By a pair's place, the parts of the period in which a window with one of its times can end."""
    bits: int
    nodes: Array
    """The node of each rank."""


def moments_of(graph: Graph, window: float | None) -> Moments | None:
    if window is None or graph.times is None or not len(graph.times):
        return None
    first, last = float(graph.times.min()), float(graph.times.max())
    if last - first <= window:
        return None
    bits = len(graph.times).bit_length()
    masks = _masks(graph.sources, graph.targets, graph.times, first, last, float(window), bits)
    return Moments(masks, bits, graph.ranked.nodes)


@inner
def may_coincide(moments: Moments, first: int, second: int, third: int) -> bool:
    """Whether one window may hold a time of each pair among three ranks."""
    u = moments.nodes[first]
    v = moments.nodes[second]
    w = moments.nodes[third]
    masks, bits = moments.masks, moments.bits
    return bool(masks[_place(u, v, bits)] & masks[_place(v, w, bits)] & masks[_place(u, w, bits)])


@kernel
def maybe_mutual(sources: Array, targets: Array) -> tuple[Array, Array]:
    """All arcs whose reverse exists, and a few others."""
    bits = int(np.log2(len(sources) + 1)) + 3
    seen = np.zeros(1 << bits - 2, np.uint8)
    for i in range(len(sources)):
        slot, shift = _two_bits(_place(sources[i], targets[i], bits))
        seen[slot] |= (1 + (sources[i] < targets[i])) << shift
    first = np.empty_like(sources)
    second = np.empty_like(targets)
    size = 0
    for i in range(len(sources)):
        slot, shift = _two_bits(_place(sources[i], targets[i], bits))
        first[size], second[size] = sources[i], targets[i]
        size += seen[slot] >> shift & 3 == 3
    return first[:size], second[:size]


@kernel
def maybe_among(first: Array, second: Array, sources: Array, targets: Array) -> Array:
    """The rows that link one of some pairs, either way, and a few others."""
    bits = int(np.log2(len(first) + 1)) + 7
    seen = np.zeros(1 << bits - 2, np.uint8)
    for i in range(len(first)):
        slot, shift = _two_bits(_place(first[i], second[i], bits))
        seen[slot] |= 1 << shift
    rows, size = np.empty(len(sources), np.int64), 0
    for i in range(len(sources)):
        slot, shift = _two_bits(_place(sources[i], targets[i], bits))
        rows[size] = i
        size += seen[slot] >> shift & 1
    return rows[:size]


@kernel
def _masks(
    sources: Array,
    targets: Array,
    times: Array,
    first: float,
    last: float,
    window: float,
    bits: int,
) -> Array:
    masks = np.zeros(1 << bits, np.uint16)
    period = last - first
    reach = window + 4 * np.spacing(max(abs(first), abs(last)))  # Sums round unlike differences.
    for i in range(len(sources)):
        opens = int((times[i] - first) / period * (_PARTS - 1))
        closes = int((min(times[i] + reach, last) - first) / period * (_PARTS - 1))
        masks[_place(sources[i], targets[i], bits)] |= (2 << closes) - (1 << opens)
    return masks


@inner
def _place(one: int, other: int, bits: int) -> Int:
    """A hash of so many bits, the same for either order."""
    key = np.uint64(min(one, other) << 32 | max(one, other)) * np.uint64(0x9E3779B97F4A7C15)
    return key >> np.uint64(64 - bits)


@inner
def _two_bits(place: Int) -> tuple[Int, Int]:
    """The byte and the shift of a place in a table with four to a byte."""
    return place >> np.uint64(2), 2 * (np.int64(place) & 3)
