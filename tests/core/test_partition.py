"""The kernels that work on parts, against the definition."""

from collections import Counter
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest

from quantum_core.exact.budget import UNLIMITED
from quantum_core.motifs.catalogue import get_motif
from quantum_core.partition.blocks import IN, NEXT_TO, block_weights, sieve_of
from quantum_core.partition.regions import Regions
from quantum_core.partition.triangles import Triangles, upward_edges, upward_lists
from tests.definition import random_graph, random_motif, random_rules, weights

TRIANGLES = ["triangle", "cycle3", *(f"M{n}" for n in range(1, 8))]


@pytest.mark.parametrize("seed", range(18))
def test_triangles_add_up_over_parts(seed):
    """Node numbers may pass 32 bits, and any order of the nodes will do."""
    graph, motif = random_graph(seed, 9, 70), get_motif(TRIANGLES[seed % 9])
    first = [0, 2**58][seed % 2]
    ends = np.stack([graph.sources, graph.targets])[:, graph.sources != graph.targets]
    classes = np.random.default_rng(seed).integers(3, size=9)
    owners, entries = upward_edges(*ends.astype(np.int64) + first, classes[ends])
    parts = []
    for low, high in pairwise(first + np.array([0, 2, 3, 9])):
        own = (owners >= low) & (owners < high)
        parts.append(upward_lists(int(low), int(high), owners[own], entries[own]))
    found = Counter()
    for part in parts:
        triangles = Triangles(part, motif)
        added = [(other, *triangles.close_in(other)) for other in parts]
        for lists, entries, counts in [*added, (part, *triangles.own())]:
            for u, v, count in zip(*lists.pairs(entries), counts, strict=True):
                found[u - first, v - first] += count
    assert found == weights(graph, motif)


@pytest.mark.parametrize("seed", range(60))
def test_a_block_needs_only_what_its_sieve_keeps(seed):
    graph, motif, rules = random_graph(seed, 8, 30), random_motif(seed, 4), random_rules(seed)
    if (sieve := sieve_of(motif)) is None:  # Then a node is two hops from both anchors of a pair.
        pairs = combinations_with_replacement(motif.anchors, 2)
        assert any(max(motif.distances(pair).values()) > 1 for pair in pairs if len({*pair}) == 2)
        return
    found, ends = {}, (graph.sources, graph.targets)
    for block in combinations_with_replacement(np.split(np.arange(8), [1, 4]), 2):
        marks = np.zeros(8, int)
        for nodes, inside, near in zip(block, IN, NEXT_TO, strict=True):
            marks[nodes] |= inside
            for one, other in (ends, ends[::-1]):
                marks[other[np.isin(one, nodes)]] |= near
        is_kept = sieve.keeps[marks[ends[0]], marks[ends[1]]]
        if sieve.is_local:
            is_kept &= (marks[ends[0]] | marks[ends[1]]) & sum(IN) > 0
        for pairs in block_weights(graph.keeping(is_kept), block[0], motif, rules, UNLIMITED):
            rows = zip(*(column.tolist() for column in pairs), strict=True)
            found |= {(u, v): weight for u, v, weight in rows if u in block[0] and v in block[1]}
    assert found == pytest.approx(weights(graph, motif, rules))


def test_a_region_stops_growing_but_takes_one_pair_of_any_size():
    regions = Regions(np.array([2, 2, 2, 2, 1, 9, 9]), most=-4)
    regions.join(np.array([[0, 1], [1, 2], [2, 3], [5, 6]]))
    assert regions.numbered().tolist() == [0, 0, 1, 1, -1, 2, 2]
