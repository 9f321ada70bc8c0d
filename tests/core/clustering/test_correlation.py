"""Correlation clustering, against the greedy rule applied to sets."""

from itertools import combinations

import numpy as np
import pytest
from scipy import sparse

from quantum_core.clustering import correlation
from quantum_core.clustering.correlation import correlation_clusters, positive_components
from quantum_core.runtime.runner import Runner


def signed(seed, size=24, share=0.25, most=10**6):
    random = np.random.default_rng(seed)
    weights = random.integers(-most, most + 1, (size, size)) * (random.random((size, size)) < share)
    return np.triu(weights, 1)


def by_the_rule(upper):
    weights, clusters = upper + upper.T, [[node] for node in range(len(upper))]
    places = np.where(upper, np.arange(upper.size).reshape(upper.shape), upper.size)
    places = np.minimum(places, places.T)
    while len(clusters) > 1:
        gain, _, one, other = max(
            (weights[np.ix_(a, b)].sum(), -places[np.ix_(a, b)].min(), a, b)
            for a, b in combinations(clusters, 2)
        )
        if gain <= 0:
            break
        clusters = [c for c in clusters if c not in (one, other)] + [sorted(one + other)]
    return sorted(clusters)


def groups(labels):
    return [np.flatnonzero(labels == label).tolist() for label in range(labels.max() + 1)]


@pytest.mark.parametrize("seed", range(30))
def test_the_best_pair_is_merged_until_none_gains(seed, monkeypatch):
    monkeypatch.setattr(correlation, "_EDGES_A_PART", 7)
    upper = signed(seed, share=[0.06, 0.25, 0.9][seed % 3], most=[10**6, 2][seed % 2])
    assert groups(correlation_clusters(sparse.csr_array(upper), Runner(2))) == by_the_rule(upper)


def barbell(tie, against):
    upper = np.triu(np.kron(np.eye(2, dtype=int), np.full((5, 5), 9)), 1)
    upper[0, 5], upper[1, 6] = tie, against
    return sparse.csr_array(upper)


def test_one_chance_tie_is_outvoted():
    halves = [[*range(5)], [*range(5, 10)]]
    assert groups(correlation_clusters(barbell(3, -4), Runner(1))) == halves
    assert groups(positive_components(barbell(3, -4))) == [[*range(10)]]
    assert groups(correlation_clusters(barbell(6, 0), Runner(1), resolution=1)) == [[*range(10)]]
    assert groups(correlation_clusters(barbell(5, 0), Runner(1), resolution=1)) == halves


def test_a_graph_with_no_edges():
    assert correlation_clusters(sparse.csr_array((3, 3), dtype=int), Runner(1)).tolist() == [
        0,
        1,
        2,
    ]
