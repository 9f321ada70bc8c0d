"""Exact weights in memory, beside NetworKit, motifcluster, igraph and SciPy."""

from itertools import combinations

import igraph
import networkit
import numpy as np
from motifcluster.motifadjacency import build_motif_adjacency_matrix
from scipy import sparse

import qmotif
from benchmarks.graphs import chung_lu, real_graph
from benchmarks.timing import assert_same, best, capped, ratio, ratio_table
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.catalogue import get_motif

CAP = 20
"""The seconds after which a peer's search is stopped."""


def run():
    large = chung_lu()[0]
    votes = real_graph("wiki-vote.txt.gz")
    ratio_table()
    triangles(large)
    for number in range(1, 11):
        graph, name = (large, "large graph") if number < 8 else (votes, "Wiki-Vote")
        three_nodes(graph, f"M{number}", name)
    cliques(votes)
    for motif in ("bifan", "cycle4"):
        subgraph_search(real_graph("bitcoin-otc.csv.gz"), get_motif(motif))
    scatter_gather(large)


def ours(graph, name, runs=5, **options):
    """Through the public call, from an array of edges."""
    edges = np.stack([graph.sources, graph.targets], 1)
    seconds, result = best(lambda: qmotif.weights(edges, motif=name, **options), runs)
    nodes = np.array(result.nodes)
    found = result.motif_graph
    return seconds, MotifGraph(
        graph.size, nodes[found.sources], nodes[found.targets], found.weights
    )


def adjacency(graph):
    entries = np.ones(len(graph.sources)), (graph.sources, graph.targets)
    return sparse.csr_matrix(entries, shape=(graph.size, graph.size))


def listed(size, instances, repeats=1):
    """The weights from a peer's list of instances."""
    nodes = np.array(instances)
    first, second = (
        nodes[:, end].ravel() for end in zip(*combinations(range(nodes.shape[1]), 2), strict=True)
    )
    return MotifGraph.from_pairs(size, first, second, np.full(len(first), 1 / repeats)).matrix()


def triangles(graph):
    def build():
        ends = graph.sources.astype(np.uint64), graph.targets.astype(np.uint64)
        keys = np.sort(np.minimum(*ends) << 32 | np.maximum(*ends))
        keys = keys[np.r_[True, keys[1:] != keys[:-1]]]
        built = networkit.Graph(graph.size)
        built.addEdges((keys >> 32, keys & 0xFFFFFFFF))
        built.indexEdges()
        return built

    def score(built):
        return networkit.sparsification.TriangleEdgeScore(built).run()

    (time, weights) = ours(graph, "triangle")
    built = build()
    scorer = score(built)
    ends = np.array(list(built.iterEdges()))
    scores = np.array(scorer.scores())
    scores = scores[[built.edgeId(u, v) for u, v in ends.tolist()]]
    assert_same(weights, MotifGraph.from_pairs(graph.size, *ends.T, scores).matrix())
    whole = best(lambda: score(build()))[0]
    ratio("triangles, large graph", "NetworKit", time, whole)


def three_nodes(graph, motif, name):
    time, weights = ours(graph, motif)
    theirs, expected = best(
        lambda: build_motif_adjacency_matrix(
            adjacency(graph), motif, "struc", "unweighted", "sparse"
        ),
        1,
    )
    assert_same(weights, expected)
    ratio(f"{motif}, {name}", "motifcluster, sparse", time, theirs)


def cliques(graph):
    peer = igraph.Graph(graph.size, np.stack([graph.sources, graph.targets], 1)).simplify()
    (time, weights) = ours(graph, "clique4")
    (theirs, found) = best(lambda: peer.cliques(4, 4), 2)
    assert_same(weights, listed(graph.size, found))
    ratio("clique4, Wiki-Vote", "igraph, listing alone", time, theirs)


def subgraph_search(graph, motif):
    pattern = igraph.Graph([edge[:2] for edge in motif.edges], directed=True)

    def searches(graph):
        peer = igraph.Graph(graph.size, np.stack([graph.sources, graph.targets], 1), directed=True)
        # VF2 has no induced mode, so it is spared the test for further edges, and the listing too.
        return {
            "LAD": lambda: peer.get_subisomorphisms_lad(pattern, induced=motif.structural),
            "VF2": lambda: peer.count_subisomorphisms_vf2(pattern),
        }

    part = graph.keeping((graph.sources < 300) & (graph.targets < 300))
    part = Graph(300, part.sources, part.targets)
    assert_same(
        exact_weights(part, motif), listed(300, searches(part)["LAD"](), len(motif.symmetries))
    )
    times = {name: capped(search, CAP) for name, search in searches(graph).items()}
    name = min(times, key=times.get)
    peer = f"igraph {name}" if times[name] < CAP else "igraph, both searches stopped"
    ratio(f"{motif.name}, Bitcoin OTC", peer, ours(graph, motif.name)[0], times[name])


def scatter_gather(graph):
    def product():
        matrix = adjacency(graph).astype(np.int32)
        paths = matrix @ matrix
        paths.data[paths.data < 3] = 0
        paths.eliminate_zeros()
        count = paths.data.astype(np.float64)
        paths.data = count * (count - 1) * (count - 2) / 6
        paths = paths + paths.T
        return paths - sparse.diags(paths.diagonal())

    (time, weights) = ours(graph, "scatter-gather3")
    (theirs, expected) = best(product, 2)
    assert_same(weights, expected)
    ratio("scatter-gather3, large graph", "SciPy product and binomial", time, theirs)
