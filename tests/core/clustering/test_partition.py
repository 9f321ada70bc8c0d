import csv

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

import qmotif
from quantum_core.clustering.labels import keep_numbers
from quantum_core.clustering.partition import partition
from quantum_core.exact.weights import exact_weights
from quantum_core.motifs.catalogue import get_motif
from quantum_core.runtime.runner import Runner
from tests.definition import planted_blocks
from tests.support import TWO_RINGS, groups

OBJECTIVES = ["conductance", "ratio-cut"]


def test_florida_bay_gives_the_published_clusters(data):
    found = qmotif.cluster(data / "florida-bay.txt", motif="M6", k=4).to_dict()
    with (data / "florida-bay-published-clusters.csv").open() as lines:
        rows = list(csv.DictReader(lines))
    assert groups(found) == groups({row["node_id"]: row["motif_embed"] for row in rows})
    ours, classes = [found[row["node_id"]] for row in rows], [row["class1"] for row in rows]
    assert normalized_mutual_info_score(ours, classes) == pytest.approx(0.504, abs=1e-3)


@pytest.mark.parametrize(
    ("file", "motif", "conductance"),
    [
        ("florida-bay.txt", "M5", 0.4414),
        ("florida-bay.txt", "M6", 0.1200),
        ("florida-bay.txt", "M8", 0.4145),
        ("celegans-frontal.txt", "bifan", 0.2637),
        ("celegans-frontal.txt", "M5", 0.1462),
        ("bitcoin-otc.csv.gz", "M4", 0.1429),
        ("bitcoin-otc.csv.gz", "bifan", 0.0553),
    ],
)
def test_sweep_cuts_are_as_good_as_the_published(data, file, motif, conductance):
    result = qmotif.cluster(data / file, motif=motif, objective="sweep")
    matrix, (large, small) = result.weights.matrix(), (result.labels == i for i in (0, 1))
    measured = matrix[small][:, large].sum() / min(matrix[small].sum(), matrix[large].sum())
    assert result.report.conductance == pytest.approx(measured)
    assert round(measured, 4) <= conductance
    assert small.sum() <= large.sum()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("blocks", "size"), [(3, 15), (5, 100)])
def test_the_eigengap_finds_planted_blocks(objective, blocks, size):
    graph, truth = planted_blocks(0, blocks, size)
    weights = exact_weights(graph, get_motif("triangle"))
    one, many = (partition(weights, objective, runner=Runner(n)).labels for n in (1, 3))
    assert adjusted_rand_score(truth, one) == 1
    assert one.tolist() == many.tolist()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("k", [1, 2, 7, 5000])
@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.complete_graph(320),
        nx.star_graph(400),
        nx.cycle_graph(500),
        nx.grid_2d_graph(20, 20),
    ],
    ids=["pair", "clique", "star", "ring", "grid"],
)
def test_repeated_eigenvalues_and_any_k(objective, k, graph):
    result = qmotif.cluster(graph, motif="edge", objective=objective, k=k)
    assert result.report.community_count == min(k, len(graph))
    assert result.labels.min() == 0


def test_equal_eigenvalues_are_all_found():
    graph = nx.ring_of_cliques(8, 50)
    found = qmotif.cluster(graph, motif="edge", k=8).to_dict()
    assert groups(found) == groups({node: node // 50 for node in graph})


def test_small_components_are_clusters_beyond_k():
    graph = nx.disjoint_union_all([nx.barbell_graph(60, 0), *[nx.cycle_graph(3)] * 4])
    sizes = np.bincount(qmotif.cluster(graph, motif="edge", k=2).labels)
    assert sizes.tolist() == [60, 60, 3, 3, 3, 3]


@pytest.mark.parametrize(
    ("unmatched", "expected"), [("none", [None, None]), ("singleton", [2, 3]), ("nearest", [1, 1])]
)
def test_unmatched_nodes(unmatched, expected):
    found = qmotif.cluster([*TWO_RINGS, ("f", "x"), ("x", "y")], unmatched=unmatched).to_dict()
    assert [found["a"], found["f"], found["x"], found["y"]] == [0, 1, *expected]


@pytest.mark.parametrize("seed", range(5))
def test_a_renumbered_graph_gets_the_same_clusters(seed):
    graph, _ = planted_blocks(seed, 4, 100, 0.08, 0.03)
    edges, names = (
        np.stack([graph.sources, graph.targets], 1),
        np.random.default_rng(seed).permutation(400),
    )
    renamed = qmotif.cluster(names[edges], k=6).to_dict()
    assert groups(qmotif.cluster(edges, k=6).to_dict()) == groups(
        {i: renamed[names[i]] for i in range(400)}
    )


def test_clusters_keep_their_number_by_overlap():
    now, before = np.array([0, 0, 0, 1, 1, 2, 2]), np.array([5, 5, 3, 3, 3, -1, -1])
    numbers, new, gone, changed = keep_numbers(now, before, {3: 3, 5: 2, 7: 4})
    assert (numbers.tolist(), new, gone, changed) == ([5, 3, 8], [8], [7], [3, 5])
