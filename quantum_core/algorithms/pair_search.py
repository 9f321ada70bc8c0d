"""Grover search among a node's pairs, with a predicate that asks for their weights."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from quantum_core.algorithms.counts import audit_search
from quantum_core.algorithms.search import find_all
from quantum_core.backends.base import Backend, Bill
from quantum_core.backends.problems import TableProblems
from quantum_core.graphs.adjacency import from_packed, pack_all
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.hashing import mix


class Pairs(NamedTuple):
    """Pairs of positive weight, as seen from `first`."""

    first: Array
    second: Array
    weights: Array

    @classmethod
    def join(cls, parts: "list[Pairs]") -> "Pairs":
        empty = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
        return cls(*map(np.concatenate, zip(empty, *parts, strict=True)))

    def take(self, which: Array) -> "Pairs":
        return Pairs(self.first[which], self.second[which], self.weights[which])

    def keys(self) -> Array:
        """An integer per pair, the same from both ends."""
        return np.asarray(
            np.minimum(self.first, self.second) << 32 | np.maximum(self.first, self.second)
        )

    def coins(self, salt: int) -> Array:
        """A uniform number per pair. It is a hash, so it need not be stored."""
        return np.asarray(mix(self.keys().astype(np.uint64) ^ np.uint64(salt)) / 2.0**64)


Predicate = Callable[[Pairs], Array]


class PairSearch:
    """Query access to a motif graph, taken as complete with zero weights (Section 6.3.3).

    A superposition asks for all weights at once, so a simulation needs them all. They stay in
    here; a caller learns only the pairs that a search measures.
    """

    def __init__(
        self, answers: MotifGraph, backend: Backend, delta: float, random: np.random.Generator
    ) -> None:
        self.size = answers.size
        self.bill = Bill()
        """Its queries are requests for one pair's weight."""
        matrix = answers.matrix().tocoo()
        self._pairs = Pairs(matrix.row.astype(np.int64), matrix.col.astype(np.int64), matrix.data)
        self._backend, self._delta, self._random = backend, delta, random
        self._searches = 0

    def find(
        self,
        nodes: Array,
        wanted: Predicate,
        narrow: Callable[[Pairs], Predicate] | None = None,
    ) -> Pairs:
        """All wanted pairs of some nodes, which are given as a mask.

        `narrow` sees each round's finds and says what is still wanted, as in minimum finding.
        """
        rows = np.flatnonzero(nodes)
        if not len(rows):
            return Pairs.join([])
        marked = self._pairs.take(nodes[self._pairs.first])
        marked = marked.take(wanted(marked))
        row_of = np.cumsum(nodes) - 1
        table = from_packed(len(rows), pack_all(row_of[marked.first], marked.second))
        problems = TableProblems(np.full(len(rows), max(1, (self.size - 1).bit_length())), table)
        found: list[Pairs] = []

        def absorb(owners: Array, items: Array) -> tuple[Array, Array]:
            nonlocal marked
            done = np.isin(marked.first << 32 | marked.second, rows[owners] << 32 | items)
            found.append(marked.take(done))
            if narrow:
                done |= ~narrow(found[-1])(marked)
            dropped, marked = marked.take(done), marked.take(~done)
            return row_of[dropped.first], dropped.second

        self._searches += 1
        delta = self._delta / (self._searches * (self._searches + 1) * len(rows))
        device = self._backend.load(problems, self._random)
        find_all(device, delta, self._random, absorb)
        self.bill.add(device.bill)
        pairs = Pairs.join(found)
        if not device.trusted and not narrow:
            counts = np.bincount(row_of[pairs.first], minlength=len(rows))
            self.bill.add(audit_search(self._backend.load(problems, self._random), counts, delta))
        return pairs
