"""A spanner of the motif graph, found by Grover search."""

import numpy as np

from quantum_core.algorithms.pair_search import Pairs, PairSearch, Predicate
from quantum_core.runtime.arrays import Array


def find_spanner(search: PairSearch, present: Predicate, random: np.random.Generator) -> Pairs:
    """O(n log n) of the present pairs that keep resistive distances within 2 log2(n) times.

    This is the clustering of Baswana and Sen (2007), with each node's scan of its pairs replaced
    by quantum minimum finding. It asks for Õ(n^1.5) weights.
    """
    search.bill.spanner_calls += 1
    clusters = np.arange(search.size)
    ceilings = np.full(search.size, np.inf)
    chosen = []
    for remaining in reversed(range(max(1, (search.size - 1).bit_length()))):
        sampled = random.random(search.size) < (0.5 if remaining else 0)
        level = _Level(clusters, ceilings, sampled, present)
        moving = (clusters >= 0) & ~sampled[clusters]
        search.find(moving, level.is_open, level.narrow)
        links = level.best.take(_strength(level.best) >= level.floors[level.best.first])
        joins = links.take(sampled[clusters[links.second]])
        chosen.append(links)
        ceilings = np.where(moving, level.floors, ceilings)
        joined = clusters[joins.second]
        clusters = np.where(moving, -1, clusters)
        clusters[joins.first] = joined
    pairs = Pairs.join(chosen)
    return pairs.take(np.unique(pairs.keys(), return_index=True)[1])


class _Level:
    """Each moving node looks for its best pair into a sampled cluster, and all better ones."""

    def __init__(self, clusters: Array, ceilings: Array, sampled: Array, present: Predicate):
        self.clusters, self.ceilings, self.sampled = clusters, ceilings, sampled
        self.present = present
        self.floors = np.zeros(len(clusters))
        """Per node, the strength of its best pair into a sampled cluster so far."""
        self.best = Pairs.join([])
        """The best pair so far for each node and cluster, ordered by those two."""

    def is_open(self, pairs: Pairs) -> Array:
        ceiling = np.minimum(self.ceilings[pairs.first], self.ceilings[pairs.second])
        apart = self.clusters[pairs.first] != self.clusters[pairs.second]
        return np.asarray(apart & (_strength(pairs) < ceiling) & self.present(pairs))

    def narrow(self, found: Pairs) -> Predicate:
        joins = found.take(self.sampled[self.clusters[found.second]])
        np.maximum.at(self.floors, joins.first, _strength(joins))
        pairs = Pairs.join([self.best, found])
        pairs = pairs.take(np.argsort(-_strength(pairs)))
        self.best = pairs.take(np.unique(self._slots(pairs), return_index=True)[1])
        return self._improves

    def _improves(self, pairs: Pairs) -> Array:
        slots, held = self._slots(pairs), self._slots(self.best)
        at = np.searchsorted(held, slots).clip(max=len(held) - 1)
        rival = np.where(held[at] == slots, _strength(self.best)[at], 0)
        return np.asarray(_strength(pairs) > np.maximum(rival, self.floors[pairs.first]))

    def _slots(self, pairs: Pairs) -> Array:
        return np.asarray(pairs.first << 32 | self.clusters[pairs.second])


def _strength(pairs: Pairs) -> Array:
    """The weight, which is one over the length, with ties broken alike from both ends."""
    return np.asarray(pairs.weights * (1 + 1e-6 * pairs.coins(0)))
