"""Each node's undirected motifs of three or four nodes, from degrees, triangles, squares and cliques.

An orbit is a small connected graph with one node singled out. Most orbits' counts follow from those
four without a search (Pashanasangi and Seshadhri, 2020), and a motif's count is a sum of them.
"""

from collections.abc import Callable
from functools import cache, cached_property
from itertools import permutations
from weakref import WeakKeyDictionary

import numpy as np

from quantum_core.exact.budget import Budget
from quantum_core.exact.cliques import clique_counts, clique_steps
from quantum_core.exact.edge_squares import square_counts
from quantum_core.exact.triangles import TRIANGLE, opposite_sums, triangle_counts
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.ranked import Ranked
from quantum_core.motifs.catalogue import get_motif
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_LARGEST_DEGREE = 2**20
"""Its cube fits in 64 bits."""
_CLIQUE = get_motif("clique4")
_CLIQUE_ORBIT = "01 02 03 12 13 23"

Edges = frozenset[frozenset[int]]


class _Census:
    """What the orbits of one graph share. Its arrays are per rank, unless they say otherwise."""

    def __init__(self, ranked: Ranked, runner: Runner) -> None:
        self.ranked, self.runner = ranked, runner
        self.degrees = ranked.degrees()
        self.known = dict[str, Array]()

    def of(self, orbit: str) -> Array:
        if orbit not in self.known:
            self.known[orbit] = _ORBITS[orbit](self)
        return self.known[orbit]

    @cached_property
    def edge_triangles(self) -> Array:
        return triangle_counts(self.ranked, TRIANGLE, self.runner).astype(np.int64)

    @property
    def triangles(self) -> Array:
        return self.of("01 02 12")

    @property
    def paths(self) -> Array:
        """Those of two edges that start at each."""
        return self.of("01 12")

    def around(self, per_edge: Array | None = None, per_rank: Array | None = None) -> Array:
        return self.ranked.edge_sums(per_edge, per_rank)


def _pairs(counts: Array) -> Array:
    return np.asarray(counts * (counts - 1) // 2)


_ORBITS: dict[str, Callable[[_Census], Array]] = {
    # Paths of two edges, and triangles.
    "01 12": lambda c: c.around(per_rank=c.degrees - 1),
    "01 02": lambda c: _pairs(c.degrees),
    "01 02 12": lambda c: c.around(c.edge_triangles) // 2,
    # Paths of three edges, and stars.
    "01 12 23": lambda c: c.around(per_rank=c.paths) - 2 * (_pairs(c.degrees) + c.triangles),
    "01 02 23": lambda c: (c.degrees - 1) * c.paths - 2 * c.triangles,
    "01 12 13": lambda c: c.around(per_rank=_pairs(c.degrees - 1)),
    "01 02 03": lambda c: _pairs(c.degrees) * (c.degrees - 2) // 3,
    # Triangles with a tail.
    "01 12 13 23": lambda c: c.around(per_rank=c.triangles) - 2 * c.triangles,
    "01 02 12 23": lambda c: c.around(c.edge_triangles, c.degrees - 2),
    "01 02 12 03": lambda c: c.triangles * (c.degrees - 2),
    # Squares with no, one and two edges across.
    "01 12 23 03": lambda c: c.around(square_counts(c.ranked, c.runner)) // 2,
    "01 02 12 13 23": lambda c: opposite_sums(c.ranked, c.edge_triangles - 1, c.runner),
    "01 02 03 12 13": lambda c: c.around(_pairs(c.edge_triangles)),
    _CLIQUE_ORBIT: lambda c: c.around(clique_counts(c.ranked, _CLIQUE, c.runner)) // 3,
}
"""By its edges, the copies of each orbit in which a rank is node 0. They may have further edges."""

_censuses = WeakKeyDictionary[Graph, _Census]()
"""Several motifs are often counted on one graph."""


def has_orbits(graph: Graph, motif: Motif) -> bool:
    return (
        not motif.directed
        and motif.size in (3, 4)
        and graph.ranked.degrees().max(initial=0) <= _LARGEST_DEGREE
    )


def orbit_counts(graph: Graph, motif: Motif, runner: Runner, budget: Budget) -> Array:
    """The instances that each node anchors, for a motif without types or labels."""
    factors = _factors(motif)
    if _CLIQUE_ORBIT in factors:
        budget.check_steps(graph, motif, clique_steps(graph.ranked, _CLIQUE))
    if graph not in _censuses:
        _censuses[graph] = _Census(graph.ranked, runner)
    census = _censuses[graph]
    census.runner = runner
    counts = np.empty(graph.size)
    counts[graph.ranked.nodes] = sum(factor * census.of(orbit) for orbit, factor in factors.items())
    return counts


def _factors(motif: Motif) -> dict[str, int]:
    """How often each orbit counts, so that the sum is right on every graph of the motif's size."""
    edges = frozenset(frozenset(edge[:2]) for edge in motif.edges)
    factors = dict[str, int]()
    # An orbit lies only in itself and in those with more edges, which come later.
    for orbit in sorted(_ORBITS, key=len):
        host = _edges(orbit)
        if len(frozenset().union(*host)) != motif.size:
            continue
        fits = not motif.structural or len(edges) == len(host)
        ways = sum(_embeddings(edges, anchor, host) for anchor in motif.anchors) if fits else 0
        counted = sum(factor * _copies(_edges(part), host) for part, factor in factors.items())
        if missing := ways // len(motif.symmetries) - counted:
            factors[orbit] = missing
    return factors


@cache
def _edges(orbit: str) -> Edges:
    return frozenset(frozenset(map(int, edge)) for edge in orbit.split())


def _copies(orbit: Edges, host: Edges) -> int:
    return _embeddings(orbit, 0, host) // _embeddings(orbit, 0, orbit)


@cache
def _embeddings(edges: Edges, root: int, host: Edges) -> int:
    """The ways to lay some edges on those of a host with as many nodes, with `root` on node 0."""
    return sum(
        image[root] == 0 and all(frozenset(image[end] for end in edge) in host for edge in edges)
        for image in permutations(range(len(frozenset().union(*host))))
    )
