import csv
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

import qmotif
from quantum_core.clustering import spectrum
from quantum_core.clustering.labels import keep_numbers
from quantum_core.clustering.partition import partition
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.motif_graph import MotifGraph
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


def rings_of(count, size, seed=0, spread=0):
    """Cliques in a circle. With `spread`, each has its own scale, over so many powers of ten."""
    random, graph = np.random.default_rng(seed), nx.ring_of_cliques(count, size)
    first, second = np.array(graph.edges).T
    scales = 10 ** random.uniform(0, spread, count)
    weights = np.where(first // size == second // size, scales[first // size], 0.2)
    weights = weights * random.uniform(1, 2, len(first))
    return MotifGraph.from_pairs(len(graph), first, second, weights), np.arange(len(graph)) // size


@pytest.mark.parametrize("objective", [*OBJECTIVES, "modularity"])
@pytest.mark.parametrize("count", [25, 60, 300])
def test_many_separate_rings_are_all_found(objective, count):
    graph, truth = rings_of(count, 6)
    found = partition(graph, objective)
    assert (adjusted_rand_score(truth, found.labels), found.warnings) == (1, [])


def test_no_clear_gap_is_said():
    found = qmotif.cluster(nx.grid_2d_graph(25, 25), motif="edge")
    assert "no eigengap" in found.report.warnings[0]


@pytest.mark.parametrize("normalised", [False, True])
@pytest.mark.parametrize(
    "limits",
    [{}, {"_FACTOR_STEPS": 0}, {"_PRECISE_NODES": 100, "_RESTARTS": 1}, {"_DENSE_NODES": 400}],
)
def test_each_solver_agrees_with_a_dense_one(monkeypatch, normalised, limits):
    for name, value in limits.items():
        monkeypatch.setattr(spectrum, name, value)
    matrix = rings_of(12, 26, spread=6)[0].matrix()
    expected = np.linalg.eigvalsh(csgraph.laplacian(matrix.toarray(), normed=normalised))[:12]
    found = spectrum.lowest_eigenpairs(matrix, 12, normalised, 0)
    assert found.converged
    assert found.values == pytest.approx(expected, abs=0.01 * expected[-1])


def test_a_solver_that_does_not_converge_is_reported(monkeypatch):
    for name in ("_FACTOR_STEPS", "_LAST_RESORT_NODES"):
        monkeypatch.setattr(spectrum, name, 0)
    assert "rough" in partition(rings_of(12, 26, spread=9)[0], "ratio-cut", 12).warnings[0]


@pytest.mark.parametrize("objective", [*OBJECTIVES, "sweep", "modularity", "density"])
@pytest.mark.parametrize("size", [10, 80])
@pytest.mark.parametrize("seed", range(3))
def test_the_scale_of_the_weights_changes_nothing(objective, size, seed):
    graph, _ = rings_of(4, size, seed, spread=seed)
    scaled = (replace(graph, weights=graph.weights * factor) for factor in (1, 1e-12, 0.37, 1e9))
    assert len({tuple(partition(one, objective).labels) for one in scaled}) == 1


@pytest.mark.parametrize("objective", ["modularity", "density"])
@pytest.mark.parametrize("k", [None, 1, 3, 11])
def test_leiden_gives_connected_clusters_and_the_asked_number(objective, k):
    graph, truth = planted_blocks(0, 5, 30)
    result = qmotif.cluster(np.stack([graph.sources, graph.targets], 1), objective=objective, k=k)
    matrix = result.weights.matrix()
    for cluster in range(result.report.community_count):
        inside = result.labels == cluster
        assert csgraph.connected_components(matrix[inside][:, inside])[0] == 1
    assert k is None or result.report.community_count == k
    assert k or objective == "density" or adjusted_rand_score(truth, result.labels) == 1


@pytest.mark.parametrize("objective", ["modularity", "density"])
def test_a_crumb_is_not_one_of_leidens_k(objective):
    graph, truth = planted_blocks(0, 2, 60)
    crumb = [(120, 121), (121, 122), (122, 120), (122, 0)]
    edges = np.r_[np.stack([graph.sources, graph.targets], 1), crumb]
    apart = qmotif.cluster(edges, objective=objective, k=2).labels
    assert adjusted_rand_score([*truth, 2, 2, 2], apart) == 1
    joined = qmotif.cluster(edges, objective=objective, k=2, unmatched="nearest").labels
    assert adjusted_rand_score([*truth, *[truth[0]] * 3], joined) == 1


def test_a_small_k_gives_no_giant(data):
    options = {"motif": ["triangle", "edge"], "objective": "modularity", "k": 7}
    labels = qmotif.cluster(data / "communities/cora-edges.csv.gz", **options).labels
    assert np.bincount(labels).max() < len(labels) / 2


def test_the_resolution_of_density_is_a_mean_weight():
    def count(resolution):
        found = qmotif.cluster(nx.complete_graph(6), objective="density", resolution=resolution)
        return found.report.community_count

    assert (count(3.9), count(4.1)) == (1, 6)


@pytest.mark.parametrize("objective", [*OBJECTIVES, "sweep", "modularity", "density"])
def test_no_cluster_is_larger_than_asked(objective):
    graph = nx.ring_of_cliques(6, 12)
    graph.add_edges_from((0, leaf) for leaf in range(100, 120))
    labels = qmotif.cluster(graph, objective=objective, max_size=7, unmatched="nearest").labels
    assert (np.bincount(labels[labels >= 0]).max(), labels[:72].min()) == (7, 0)


def test_normalising_by_degree_keeps_the_counts_of_instances():
    result = qmotif.cluster(TWO_RINGS, normalize="degree")
    assert result.weights.to_dict()["b", "c"] == pytest.approx(1 / 6**0.5)
    assert [cluster.instances for cluster in result.report.clusters] == [1, 1]


def test_a_giant_cluster_is_warned_about(data):
    warnings = qmotif.cluster(data / "bitcoin-otc.csv.gz", motif="cycle3").report.warnings
    assert "objective modularity" in warnings[-1]


def test_the_estimator():
    adjacency = nx.to_scipy_sparse_array(nx.ring_of_cliques(4, 5))
    model = clone(qmotif.MotifClustering(objective="modularity").set_params(n_clusters=4))
    assert model.get_params()["n_clusters"] == 4
    for matrix in (adjacency, adjacency.toarray()):
        assert adjusted_rand_score(np.arange(20) // 5, model.fit_predict(matrix)) == 1
    assert model.affinity_matrix_[0, 1] == 3
