"""The quantum path: the counters' cost, how queries grow, and the backends' speed."""

from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks.graphs import fresh, real_graph
from benchmarks.timing import best, ratio, ratio_table, row, table
from qmotif.sinks.plots.canvas import COLOURS, canvas, plain_log_ticks
from quantum_core.algorithms.likelihood import count_by_likelihood
from quantum_core.algorithms.motif_count import approximate_motif
from quantum_core.algorithms.motif_grover import motif_grover
from quantum_core.algorithms.phase_estimation import count_by_phase
from quantum_core.algorithms.setup import Setup
from quantum_core.algorithms.sparsifier import sparsify_motif_graph
from quantum_core.backends.choose import get_backend
from quantum_core.backends.emulator import Emulator
from quantum_core.exact.weights import exact_weights
from quantum_core.experiments.counters import emulated_counts
from quantum_core.graphs.graph import Graph
from quantum_core.motifs.catalogue import get_motif
from quantum_core.motifs.motif import Term
from quantum_core.motifs.walks import scan_size

PLOT = Path("docs/images/queries.png")


def run():
    counters()
    growth()
    crossover()
    backends()


def counters():
    table("counter", "worst mean queries for t ≤ 10, in √N", "worst miss rate")
    for name, counter in (
        ("likelihood", count_by_likelihood),
        ("phase-estimation", count_by_phase),
    ):
        costs, misses = [], []
        for bits in range(4, 25, 4):
            for marked in range(11):
                estimates, ledger = emulated_counts(counter, bits, marked, 1000)
                costs.append(ledger.queries / 1000 / 2 ** (bits / 2))
                misses.append(np.mean(np.abs(estimates - marked) > 0.1 * marked))
        row(name, max(costs), max(misses))


def bipartite(size, degree):
    """Regular, and free of the odd cycles that are searched for, so only the degree matters."""
    left = np.repeat(np.arange(size // 2), degree)
    return Graph(
        size, left, size // 2 + (left + np.tile(np.arange(degree), size // 2)) % (size // 2)
    )


def sparsified(graph, motif, setup):
    return sparsify_motif_graph(graph, [Term(1, motif)], setup, "proven", 0.5)


def growth():
    """For five-node cliques: s = 5, and the anchors are at distance l = 1."""
    motif = get_motif("clique5")
    algorithms = {
        "grover": (motif_grover, "whole-graph", 0.5, 2),
        "counting": (approximate_motif, "per-node", 1, 2.5),
        "quantum-spectral": (sparsified, "per-node", 1.5, 1.5),
    }
    sweeps = {
        "nodes n, at degree 16": {n: bipartite(n, 16) for n in 2 ** np.arange(8, 16)},
        "degree d, at 1,024 nodes": {d: bipartite(1024, d) for d in 2 ** np.arange(3, 9)},
    }
    table("method, emulated", "exponent of n", "paper", "exponent of d", "paper")
    with canvas(PLOT, 11, 4.2) as figure:
        panels = figure.subplots(1, 2)
        for colour, (name, (algorithm, scope, *paper)) in zip(
            COLOURS, algorithms.items(), strict=False
        ):
            cells = []
            for axes, graphs, power in zip(panels, sweeps.values(), paper, strict=True):
                setup = Setup(Emulator(), search_space=scope, delta=1e-6)
                queries = [
                    algorithm(graph, motif, setup).ledger.queries for graph in graphs.values()
                ]
                fitted = np.polyfit(np.log(list(graphs)), np.log(queries), 1)[0]
                axes.loglog(
                    list(graphs),
                    queries,
                    "o-",
                    color=colour,
                    label=f"{name}: {fitted:.2f}, paper {power:g}",
                )
                cells += [fitted, power]
            row(name, *cells)
        for axes, (label, graphs) in zip(panels, sweeps.items(), strict=True):
            scans = [scan_size(graph, motif) for graph in graphs.values()]
            axes.loglog(list(graphs), scans, "--", color="gray", label="classical scan")
            axes.set(xlabel=label, ylabel="queries", title="clique5, on the emulator")
            plain_log_ticks(axes.xaxis, axes.yaxis)
            axes.set_ylim(top=axes.get_ylim()[1] * 30)
            axes.legend(frameon=False, title="fitted exponent")


def crossover():
    edges = np.array(nx.random_regular_graph(40, 600, seed=1).edges)
    planted = np.array(nx.complete_graph(6).edges)
    graph, motif = Graph(600, *np.r_[edges, planted].T), get_motif("clique5")
    exact = exact_weights(graph, motif)
    table("clique5, 600 nodes of degree 40", "queries", "share of a scan")
    row("classical scan", scan := scan_size(graph, motif), 1)
    for name, algorithm in (("counting", approximate_motif), ("grover", motif_grover)):
        weights, ledger = algorithm(graph, motif, Setup(Emulator()))
        np.testing.assert_allclose(weights.weights, exact.weights, rtol=0.1)
        row(f"{name}, emulated", ledger.queries, ledger.queries / scan)


def backends():
    motif = get_motif("triangle")

    def counting(graph, backend, runs):
        setup = Setup(get_backend(backend))
        seconds, outcome = best(lambda: approximate_motif(fresh(graph), motif, setup), runs)
        np.testing.assert_allclose(
            outcome.weights.weights, exact_weights(graph, motif).weights, rtol=0.1
        )
        return seconds

    worm, votes = real_graph("celegans-frontal.txt"), real_graph("wiki-vote.txt.gz")
    ratio_table()
    ratio(
        "counting on aer, C. elegans triangles",
        "aer-gates",
        counting(worm, "aer", 2),
        counting(worm, "aer-gates", 1),
        10,
    )
    emulated, exact = (
        counting(votes, "emulator", 4),
        best(lambda: exact_weights(fresh(votes), motif), 5)[0],
    )
    print(
        f"\nOn Wiki-Vote triangles, counting on the emulator takes {emulated:.2f} s, which is "
        f"{emulated / exact:.0f} times exact (the target is at most 100)."
    )
