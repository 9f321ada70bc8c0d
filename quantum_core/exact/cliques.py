"""Undirected cliques of four to six nodes."""

from functools import partial
from math import comb, factorial

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from quantum_core.graphs.adjacency import Adjacency
from quantum_core.graphs.ranked import Ranked
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.runner import Runner


def is_clique(motif: Motif) -> bool:
    return not motif.directed and motif.size > 3 and len(motif.edges) == comb(motif.size, 2)


def clique_counts(ranked: Ranked, motif: Motif, runner: Runner) -> Array:
    """The weight of each ranked edge. A clique is counted, by bit sets, at its lowest rank."""
    anchorings = comb(motif.size - 2, len(motif.anchors) - 2)
    return ranked.tally(partial(_count, motif.size - 3), runner) * anchorings


def clique_steps(ranked: Ranked, motif: Motif) -> float:
    """The work if each list is as densely linked as the lists of its entries allow."""
    lengths = ranked.lists.lengths.astype(np.float64)
    links = np.bincount(ranked.lists.owners, lengths[ranked.lists.indices], len(lengths))
    density = np.minimum(1, links / np.maximum(lengths, 1) ** 2)
    placed = motif.size - 2
    partial_cliques = lengths**placed * density ** comb(placed, 2) / factorial(placed)
    return float(np.sum(links + partial_cliques * (1 + lengths / 64)))


@kernel
def _count(further: int, lists: Adjacency, first: int, stride: int) -> Array:
    indptr, indices = lists.indptr, lists.indices
    longest = 0
    for u in range(len(indptr) - 1):
        longest = max(longest, indptr[u + 1] - indptr[u])
    counts = np.zeros(len(indices), np.int64)
    marks = np.zeros(len(indptr), np.int32)
    linked = np.zeros((longest, longest // 64 + 1), np.uint64)
    common = np.zeros((3, longest // 64 + 1), np.uint64)
    at_lowest = np.zeros(longest, np.int64)
    edges = np.empty((longest * longest // 2 + 1, 3), np.int64)
    for u in range(first, len(indptr) - 1, stride):
        start, length = indptr[u], indptr[u + 1] - indptr[u]
        if length < further + 2:
            continue
        words = length // 64 + 1
        for i in range(length):
            marks[indices[start + i]] = i + 1
            at_lowest[i] = 0
            for word in range(words):
                linked[i, word] = 0
        found = 0
        for i in range(length):
            v = indices[start + i]
            for edge in range(indptr[v], indptr[v + 1]):
                j = marks[indices[edge]] - 1
                if j >= 0:
                    linked[i, j >> 6] |= np.uint64(1) << np.uint64(j & 63)
                    linked[j, i >> 6] |= np.uint64(1) << np.uint64(i & 63)
                    edges[found, 0], edges[found, 1], edges[found, 2] = i, j, edge
                    found += 1
        for k in range(found):
            i, j = edges[k, 0], edges[k, 1]
            for word in range(words):
                common[0, word] = linked[i, word] & linked[j, word]
            cliques = _cliques_within(linked, common, words, further)
            counts[edges[k, 2]] += cliques
            at_lowest[i] += cliques
            at_lowest[j] += cliques
        for i in range(length):
            # Each clique met u's edge once for each of its other nodes.
            counts[start + i] += at_lowest[i] // (further + 1)
            marks[indices[start + i]] = 0
    return counts


@inner
def _cliques_within(linked: Array, sets: Array, words: int, size: int) -> int:
    """The cliques of one to three nodes in the bit set `sets[0]`, which is used up."""
    total = depth = 0
    while depth >= 0:
        if depth == size - 1:
            for word in range(words):
                total += _bit_count(sets[depth, word])
            depth -= 1
            continue
        word = 0
        while word < words and sets[depth, word] == 0:
            word += 1
        if word == words:
            depth -= 1
            continue
        node = 64 * word + np.int64(trailing_zeros(sets[depth, word]))
        sets[depth, word] &= sets[depth, word] - np.uint64(1)
        for word in range(words):
            sets[depth + 1, word] = sets[depth, word] & linked[node, word]
        depth += 1
    return total


@inner
def _bit_count(word: np.uint64) -> int:
    count = 0
    while word:  # LLVM turns this loop into one instruction.
        word &= word - np.uint64(1)
        count += 1
    return count
