"""The paper's identities and bounds, on random graphs."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from quantum_core.clustering.laplacian import laplacian, spectral_error
from quantum_core.clustering.quality import Quality, instances_inside
from quantum_core.exact.instances import tally_instances
from quantum_core.exact.weights import exact_weights
from quantum_core.experiments.perturbation import perturbed
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.catalogue import get_motif
from quantum_core.motifs.rules import PLAIN
from quantum_core.runtime.runner import Runner
from tests import definition
from tests.definition import as_dict, graph_of, random_graph, random_motif

SEEDS = range(40)


@pytest.mark.parametrize("seed", SEEDS)
def test_cut_and_volume_identities(seed):
    graph, motif = random_graph(seed), random_motif(seed)
    labels = np.random.default_rng(seed).permutation(np.arange(graph.size) % 2)
    anchors = len(motif.anchors)
    inside = np.array([np.sum(labels[list(a)] == 0) for a, _ in definition.instances(graph, motif)])
    cut = np.sum((inside > 0) & (inside < anchors))
    quality = Quality.of(exact_weights(graph, motif), labels)
    assert quality.volumes[0] == (anchors - 1) * inside.sum()
    if anchors <= 3:
        assert quality.cuts[0] == (anchors - 1) * cut
    whole, tallied = tally_instances(graph, motif, PLAIN, labels, Runner())
    assert tallied[0] == cut
    assert (
        whole[0]
        == instances_inside(graph, motif, PLAIN, labels, Runner())[0]
        == np.sum(inside == anchors)
    )


def test_the_cut_identity_fails_with_four_anchors():
    weights = exact_weights(graph_of([(0, 2), (0, 3), (1, 2), (1, 3)]), get_motif("bifan"))
    cuts = [Quality.of(weights, np.array(side)).cuts[0] for side in ([0, 1, 1, 1], [0, 0, 1, 1])]
    assert cuts == [3, 4]


@pytest.mark.parametrize("seed", SEEDS)
def test_an_instance_has_one_assignment_per_symmetry(seed):
    graph, motif = random_graph(seed), random_motif(seed)
    counts = Counter(instance for _, instance, _ in definition.assignments(graph, motif))
    assert set(counts.values()) <= {len(motif.symmetries)}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_motif_is_a_weighted_sum_of_two_anchor_motifs(seed):
    graph, motif = random_graph(seed), random_motif(seed)
    parts = [(weight, exact_weights(graph, part)) for weight, part in motif.two_anchor_parts()]
    assert as_dict(MotifGraph.combine(parts)) == definition.weights(graph, motif)


@pytest.mark.parametrize("seed", range(10))
def test_relative_errors_bound_the_laplacian(seed):
    weights = exact_weights(random_graph(seed, 20, 90), get_motif("triangle"))
    noisy = perturbed(weights, 0.2, np.random.default_rng(seed))
    true, off = laplacian(weights).toarray(), laplacian(noisy).toarray()
    assert np.linalg.eigvalsh(off - 0.8 * true).min() > -1e-9
    assert np.linalg.eigvalsh(1.2 * true - off).min() > -1e-9
    assert 0 < spectral_error(weights, noisy) <= 0.2
    assert spectral_error(
        weights, replace(weights, weights=1.3 * weights.weights)
    ) == pytest.approx(0.3)


@pytest.mark.parametrize("seed", range(10))
def test_no_such_bound_holds_for_the_normalised_laplacian(seed):
    weights = exact_weights(random_graph(seed, 10, 60), get_motif("edge"))
    noisy = perturbed(weights, 0.01, np.random.default_rng(seed))
    true, off = (
        laplacian(graph).toarray() / np.sqrt(np.outer(graph.strengths, graph.strengths))
        for graph in (weights, noisy)
    )
    null = np.sqrt(noisy.strengths)
    assert null @ (off - 0.01 * true) @ null < -1e-10
