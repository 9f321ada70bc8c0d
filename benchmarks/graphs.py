"""The graphs that the benchmarks run on."""

import gzip
import os
from pathlib import Path

import numpy as np

from quantum_core.graphs.graph import Graph


def chung_lu(nodes=200_000, draws=2_000_000, blocks=10, seed=1):
    """A directed power-law graph (exponent 2.5) and its planted blocks.

    Blocks hold 85% of the arcs, and a tenth of the arcs are reciprocated. The defaults give the
    large graph.
    """
    random = np.random.default_rng(seed)
    share = nodes // blocks
    weights = np.cumsum((np.arange(share) + 1.0) ** (-1 / 1.5))
    ranks = np.searchsorted(weights, random.random((2, draws)) * weights[-1]).astype(np.int32)
    home = random.integers(blocks, size=draws, dtype=np.int32)
    away = (home + random.integers(1, blocks, draws) * (random.random(draws) >= 0.85)) % blocks
    names = random.permutation(nodes)
    sources = names[home * share + ranks[0]]
    targets = names[away * share + ranks[1]]
    back = random.random(draws) < 0.1
    arcs = np.unique(np.r_[sources * nodes + targets, targets[back] * nodes + sources[back]])
    arcs = random.permutation(arcs[arcs // nodes != arcs % nodes])
    truth = np.empty(nodes, int)
    truth[names] = np.arange(nodes) // share
    return Graph(nodes, arcs // nodes, arcs % nodes), truth


def data_file(name):
    if "QMOTIF_DATA" not in os.environ:
        raise SystemExit(f"Set QMOTIF_DATA to a folder that holds {name}; see docs/development.md.")
    return Path(os.environ["QMOTIF_DATA"], name)


def real_graph(name):
    path = data_file(name)
    with (gzip.open if name.endswith(".gz") else open)(path, "rt") as lines:
        ends = np.loadtxt((line.replace(",", " ") for line in lines), int, usecols=(0, 1))
    nodes, numbered = np.unique(ends, return_inverse=True)
    return Graph(len(nodes), *numbered.reshape(-1, 2).T)
