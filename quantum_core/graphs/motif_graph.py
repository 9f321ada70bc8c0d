"""The motif graph: a weight for each pair of nodes that anchor an instance together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from quantum_core.runtime.arrays import Array
from quantum_core.runtime.sorting import occurrences, sort_by_fields
from quantum_core.runtime.threads import stretches

LARGEST_EXACT_COUNT = 2**53
"""Weights are 64-bit floats, which hold every integer below this."""


@dataclass(frozen=True, eq=False)
class MotifGraph:
    """Pairs with source < target, in ascending order, each with a positive weight."""

    size: int
    sources: Array
    targets: Array
    weights: Array

    @classmethod
    def from_pairs(cls, size: int, first: Array, second: Array, weights: Array) -> "MotifGraph":
        """From pairs in any order. The weights of a repeated pair add up."""
        ends = (np.minimum(first, second), np.maximum(first, second))
        upper = sparse.csr_array((np.asarray(weights, np.float64), ends), shape=(size, size))
        return cls._from_upper(upper)

    @classmethod
    def from_counts(cls, size: int, lower: Array, higher: Array, counts: Array) -> "MotifGraph":
        """From distinct pairs in any order, each with a positive whole number."""
        node_bits, count_bits = size.bit_length(), int(counts.max(initial=0)).bit_length()
        if 2 * node_bits + count_bits > 63:
            return cls.from_pairs(size, lower, higher, counts)
        words = lower.astype(np.int64)
        for bits, field in ((node_bits, higher), (count_bits, counts)):
            words <<= bits
            np.bitwise_or(words, field, out=words, dtype=np.int64, casting="unsafe")
        words = sort_by_fields(words, [(count_bits, 2 * node_bits)])
        weights = np.bitwise_and(words, 2**count_bits - 1, out=np.empty(len(words)))
        words >>= count_bits
        targets = words.astype(np.int32) & 2**node_bits - 1
        words >>= node_bits
        return cls(size, words.astype(np.int32), targets, weights)

    @classmethod
    def combine(cls, terms: Sequence[tuple[float, "MotifGraph"]]) -> "MotifGraph":
        """The weighted sum of motif graphs (the paper's Appendix D.1)."""
        (coefficient, first), *rest = terms
        if coefficient == 1 and not rest:
            return first
        total = sum((c * graph._upper() for c, graph in rest), coefficient * first._upper())
        return cls._from_upper(total)

    def __len__(self) -> int:
        return len(self.weights)

    def at_least(self, weight: float) -> "MotifGraph":
        if weight <= 0 or (kept := self.weights >= weight).all():
            return self
        return MotifGraph(self.size, self.sources[kept], self.targets[kept], self.weights[kept])

    def divided(self, degrees: Array) -> "MotifGraph":
        """Each weight over the geometric mean of its two nodes' degrees."""
        means = np.sqrt(degrees[self.sources].astype(float) * degrees[self.targets])
        return MotifGraph(self.size, self.sources, self.targets, self.weights / means)

    def matrix(self) -> Any:
        """The symmetric adjacency matrix, as a SciPy CSR array."""
        upper = self._upper()
        return upper + upper.T

    @cached_property
    def degrees(self) -> Array:
        """Each node's motif degree: its number of neighbours in the motif graph."""
        return np.diff(self._starts()) + occurrences(self.targets, self.size)

    @cached_property
    def strengths(self) -> Array:
        """Each node's motif strength: the sum of its weights."""
        as_source = np.bincount(self.sources, self.weights, self.size)
        return as_source + np.bincount(self.targets, self.weights, self.size)

    @cached_property
    def plain_weights(self) -> Array:
        """The weights, as integers if they all are."""
        return self.weights.astype(np.int64) if self._is_whole else self.weights

    @property
    def total(self) -> int | float:
        total = float(self.weights.sum())
        if not self._is_whole:
            return total
        return int(total) if total < LARGEST_EXACT_COUNT else sum(self.plain_weights.tolist())

    @cached_property
    def _is_whole(self) -> bool:
        parts = (self.weights[stretch] for stretch in stretches(len(self)))
        return all((part == np.floor(part)).all() and part.max() < 2.0**63 for part in parts)

    def _starts(self) -> Array:
        """Where each source's pairs begin."""
        return np.searchsorted(self.sources, np.arange(self.size + 1, dtype=np.int32))

    def _upper(self) -> Any:
        index = np.int32 if len(self) < 2**30 else np.int64
        parts = (self.weights, self.targets, self._starts().astype(index))
        return sparse.csr_array(parts, shape=(self.size, self.size))

    @classmethod
    def _from_upper(cls, upper: Any) -> "MotifGraph":
        upper.sum_duplicates()
        upper.eliminate_zeros()
        size = upper.shape[0]
        sources = np.repeat(np.arange(size, dtype=np.int32), np.diff(upper.indptr))
        return cls(size, sources, upper.indices.astype(np.int32, copy=False), upper.data)
