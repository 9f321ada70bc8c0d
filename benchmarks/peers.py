"""Counts for each node and each pair, beside the fastest tools for each.

A peer starts from its own kind of graph, and has all cores where it can use them.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import graphblas
import ladybug
import networkx
import numpy as np
import orbit_count
import pivoterpy
import polars as pl
from pyfglt import fglt
from scipy import sparse

import qmotif
from benchmarks.graphs import chung_lu, real_graph
from benchmarks.kernels import adjacency, ours
from benchmarks.timing import assert_same, best, ratio, ratio_table
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.threads import core_count

GRAPHLETS = {
    "(a)--(b)--(c)": [1, 2],
    "triangle": [3],
    "(a)--(b)--(c)--(d)": [4, 5],
    "(a)--(b), (a)--(c), (a)--(d)": [6, 7],
    "square": [8],
    "(a)--(b)--(c)--(a)--(d)": [9, 10, 11],
    "(a)--(b)--(c)--(d)--(a)--(c)": [12, 13],
    "clique4": [14],
}
"""The connected graphs of three and four nodes, each with its orbits, in Pržulj's order."""
FGLT_COLUMNS = [1, 2, 3, 4, 5, 6, 7, 8, 12, 9, 10, 11, 13, 14, 15]
"""Of those orbits."""
CYCLES = """
    MATCH (a:Account)-[ab:PAID]->(b:Account)-[bc:PAID]->(c:Account), (c)-[ca:PAID]->(a)
    HINT (((a JOIN ab) JOIN b) MULTI_JOIN bc MULTI_JOIN ca) JOIN c
    RETURN a.id AS source, b.id AS target, count(*) AS weight"""
"""With this worst-case optimal join. The plan that Ladybug chooses takes over ten times as long."""


def run():
    large, votes = chung_lu()[0], real_graph("wiki-vote.txt.gz")
    ratio_table()
    masked_product(large)
    product(large)
    joins(large)
    for graph, name, runs in ((votes, "Wiki-Vote", 2), (large, "large graph", 1)):
        cliques(graph, name)
        graphlets_of_nodes(graph, name, runs)
    graphlets_of_pairs(real_graph("bitcoin-otc.csv.gz"), "Bitcoin OTC")


def links_of(graph):
    """The symmetric matrix of ones."""
    matrix = adjacency(graph)
    return ((matrix + matrix.T) > 0).astype(np.int64)


def our_counts(graph, motifs, **options):
    edges = np.stack([graph.sources, graph.targets], 1)
    seconds, result = best(lambda: qmotif.counts(edges, motif=motifs, **options), 5)
    counts = np.zeros((graph.size, len(motifs)), np.int64)
    counts[result.nodes] = np.stack(list(result.counts.values()), 1)
    return seconds, counts


def masked_product(graph):
    """The better of GraphBLAS's two ways to multiply, each with and without an order by degree."""

    def peer(by_dots, by_degree):
        ends = np.stack([graph.sources, graph.targets])
        nodes = np.arange(graph.size)
        if by_degree:
            nodes = np.argsort(np.bincount(ends.ravel(), minlength=graph.size))
            ends = np.argsort(nodes)[ends]
        arcs = graphblas.Matrix.from_coo(*ends, True, nrows=graph.size, ncols=graph.size)
        links = arcs.ewise_add(arcs.T, "any").new()
        paths = links.mxm(links.T if by_dots else links, graphblas.semiring.plus_pair["INT32"])
        first, second, counts = paths.new(mask=links.select("tril").new().S).to_coo()
        return nodes[first], nodes[second], counts

    seconds, weights = ours(graph, "triangle")
    ways = [(dots, degree) for dots in (False, True) for degree in (False, True)]
    theirs, found = min((best(lambda w=way: peer(*w), 2) for way in ways), key=lambda run: run[0])
    assert_same(weights, MotifGraph.from_pairs(graph.size, *found).matrix())
    ratio("triangles of each pair, large graph", "GraphBLAS, masked product", seconds, theirs)


def product(graph):
    def peer():
        arcs = graphblas.Matrix.from_coo(
            graph.sources, graph.targets, True, nrows=graph.size, ncols=graph.size
        )
        paths = arcs.mxm(arcs, graphblas.semiring.plus_pair["INT32"]).new()
        first, second, counts = paths.select(">=", 3).new().select("offdiag").new().to_coo()
        return first, second, counts * (counts - 1.0) * (counts - 2) / 6

    seconds, weights = ours(graph, "scatter-gather3")
    theirs, found = best(peer, 2)
    assert_same(weights, MotifGraph.from_pairs(graph.size, *found).matrix())
    ratio("`scatter-gather3` of each pair, large graph", "GraphBLAS, product", seconds, theirs)


def joins(graph):
    database = ladybug.Connection(ladybug.Database(":memory:"))
    database.execute("CREATE NODE TABLE Account(id INT32 PRIMARY KEY)")
    database.execute("CREATE REL TABLE PAID(FROM Account TO Account)")
    tables = {
        "Account": {"id": np.arange(graph.size, dtype=np.int32)},
        "PAID": {"source": graph.sources, "target": graph.targets},
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, columns in tables.items():
            pl.DataFrame(columns).write_csv(path := Path(folder, f"{name}.csv"))
            database.execute(f"COPY {name} FROM '{path}' (HEADER=true)")

    seconds, weights = ours(graph, "cycle3")
    theirs, found = best(lambda: database.execute(CYCLES).get_as_pl().to_numpy().T, 2)
    assert_same(weights, MotifGraph.from_pairs(graph.size, *found).matrix())
    ratio("`cycle3` of each pair, large graph", "Ladybug, already loaded", seconds, theirs)


def cliques(graph, name):
    """Only for nodes: pivoterpy 2.1.1's counts for edges disagree with igraph's and gradco's."""
    upper = sparse.triu(links_of(graph))
    built = pivoterpy.Graph(
        list(zip(upper.row.tolist(), upper.col.tolist(), strict=True)), graph.size
    )

    def peer():
        found = pivoterpy.pivoter(built, "vertex", procs=core_count(), min_k=5, max_k=5)
        return {node: sizes[5] for node, sizes in found.vertex_counts.items() if any(sizes[5:])}

    seconds, counts = our_counts(graph, ["clique5"])
    theirs, found = best(peer, 2)
    assert {node: count for node, count in enumerate(counts[:, 0].tolist()) if count} == found
    ratio(f"`clique5` of each node, {name}", "pivoterpy", seconds, theirs)


def graphlets_of_nodes(graph, name, runs):
    seconds, counts = our_counts(graph, list(GRAPHLETS), match="structural")
    matrix = sparse.csc_matrix(links_of(graph))
    built = networkx.from_scipy_sparse_array(matrix)
    for peer, work in (
        ("orbit-count", lambda: orbit_count.node_orbit_counts(built, 4)),
        ("pyfglt", lambda: fglt.compute(matrix).to_numpy()[:, FGLT_COLUMNS]),
    ):
        theirs, orbits = best(work, runs)
        expected = np.stack([orbits[:, some].sum(axis=1) for some in GRAPHLETS.values()], 1)
        # orbit-count's 32 bits wrap around at the large graph's hubs.
        assert not (counts - expected).astype(orbits.dtype).any(), peer
        ratio(f"all graphlets of each node, {name}", peer, seconds, theirs)


def graphlets_of_pairs(graph, name):
    if "GRADCO_PYTHON" not in os.environ:
        print("\nFor gradco, set GRADCO_PYTHON to a Python that has it.")
        return
    seconds = 0
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(Path(folder, "links.npz"), links_of(graph))
        command = [os.environ["GRADCO_PYTHON"], "-m", "benchmarks.peer_gradco", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        for number, motif in enumerate(GRAPHLETS):
            more, weights = ours(graph, motif, 2, match="structural")
            assert_same(weights, sparse.load_npz(Path(folder, f"{number}.npz")))
            seconds += more
        theirs = float(Path(folder, "seconds").read_text())
    ratio(f"all graphlets of each pair, {name}", "gradco", seconds, theirs)
