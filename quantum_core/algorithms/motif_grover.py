"""Algorithm A: the exact motif graph by Grover search over tree walks (Section 6.2)."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from quantum_core.algorithms.counts import audit_search
from quantum_core.algorithms.scan import is_small, scan
from quantum_core.algorithms.search import find_all
from quantum_core.algorithms.setup import Outcome, SearchSpace, Setup, run_batches
from quantum_core.backends.base import Backend, Bill, Device
from quantum_core.backends.problems import WalkProblems
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.walks import WalkSpaces, least_image, matches, walk_spaces
from quantum_core.runtime.arrays import Array


def motif_grover(graph: Graph, motif: Motif, setup: Setup) -> Outcome:
    """The exact weights, with chance 1 - delta, in Õ(sqrt(n d^(s-1) M)) queries (Theorem 1).

    With unsorted lists each query reads sqrt(d) times as many list entries.
    """
    conditions = setup.conditions(graph, motif)
    spaces = replace(root_spaces(graph, motif, setup.search_space), conditions=conditions)
    delta = setup.delta / max(1, len(spaces))
    small = is_small(spaces, delta) & setup.scan_small
    problems = WalkProblems.of(spaces.take(~small), setup.qubit_budget)
    results, bill = run_batches(setup, "Searching", problems, partial(_search_batch, delta))
    _, scanned, checks = scan(spaces.take(small))
    reads = checks.sum() * spaces.lookups(setup.reads_per_test(graph))
    bill.add(Bill(float(checks.sum()), float(reads), scanned=int(small.sum())))
    found = np.concatenate([scanned, *(nodes for _, nodes in results)])
    # An instance is met from each of its nodes that can be the root.
    instances = np.unique(least_image(found, motif.symmetries), axis=0)
    values = np.ones(len(instances)) if conditions is None else conditions.values(instances)
    ends = zip(*combinations(motif.anchors, 2), strict=True)
    first, second = (instances[:, end].ravel() for end in ends)
    weights = np.repeat(values, motif.pairs_per_instance)
    return Outcome(MotifGraph.from_pairs(graph.size, first, second, weights), bill)


def root_spaces(graph: Graph, motif: Motif, scope: SearchSpace) -> WalkSpaces:
    """One space for the whole graph, as in the paper, or a far narrower one for each node."""
    if scope == "whole-graph":
        return walk_spaces(graph, motif, (), np.empty((1, 0), np.int64))
    nodes = np.arange(graph.size)[:, None]
    options = (
        walk_spaces(graph, motif, (root,), nodes[matches(graph, motif, (root,), nodes)])
        for root in motif.orbit_leaders(range(motif.size))
    )
    return min(options, key=lambda spaces: float(np.sum(2.0 ** (spaces.bits / 2))))


def _search_batch(
    delta: float, backend: Backend, problems: WalkProblems, random: np.random.Generator
) -> tuple[Array, Bill]:
    spaces, device = problems.spaces, backend.load(problems, random)
    rows = search_on(device, spaces, delta, random)
    if not device.trusted:
        instances = np.bincount(np.unique(rows, axis=0)[:, 0], minlength=len(spaces))
        walks = instances * len(spaces.motif.fixing(spaces.pinned))
        device.bill.add(audit_search(backend.load(problems, random), walks, delta))
    return rows[:, 1:], device.bill


def search_on(
    device: Device, spaces: WalkSpaces, delta: float, random: np.random.Generator
) -> Array:
    """A row for each find: its space, then its nodes."""
    images = spaces.motif.fixing(spaces.pinned)
    found = [np.empty((0, 1 + spaces.motif.size), np.int64)]

    def absorb(owners: Array, walks: Array) -> tuple[Array, Array]:
        nodes = spaces.follow(owners, walks)
        found.append(np.column_stack([owners, least_image(nodes, images)]))
        owners = np.tile(owners, len(images))
        return owners, spaces.number(owners, np.concatenate([nodes[:, image] for image in images]))

    find_all(device, delta, random, absorb)
    return np.concatenate(found)
