"""Algorithm C: the sparsifier of Apers and de Wolf on weights from Motif Count (Section 6.3.3)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from quantum_core.algorithms.motif_count import count_and_price
from quantum_core.algorithms.pair_search import Pairs, PairSearch, Predicate
from quantum_core.algorithms.setup import Outcome, Setup
from quantum_core.algorithms.spanner import find_spanner
from quantum_core.clustering.laplacian import resistance_sketch
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.motif import Term
from quantum_core.runtime.arrays import Array

Setting = Literal["proven", "practical"]


class Constants(NamedTuple):
    rounds: int
    """Each keeps a bundle of spanners, and a quarter of the rest at four times the weight."""
    bundle: int
    projections: int
    """Of the sketch that estimates effective resistances."""
    oversampling: float
    """A pair stays with chance oversampling * weight * resistance."""


def constants(setting: Setting, size: int, epsilon: float, delta: float) -> Constants:
    """The constants for which the bound is proven, or small ones with no guarantee."""
    size = max(size, 2)
    if setting == "practical":
        return Constants(1, 2, 24, math.log(size) / (2 * epsilon**2))
    rounds = math.ceil(math.log2(size))
    # The rough sparsifier is within a factor of two, and so is the sketch: hence the 4.
    return Constants(
        rounds=rounds,
        bundle=math.ceil(24 * (math.log2(size) * 2 * rounds) ** 2),
        projections=math.ceil(11 * math.log(size**2 / delta)),
        oversampling=4 * 3 * math.log(2 * size / delta) / epsilon**2,
    )


def sparsify_motif_graph(
    graph: Graph, terms: Sequence[Term], setup: Setup, setting: Setting, epsilon: float
) -> Outcome:
    """A graph whose Laplacian is within 1 ± epsilon of that of the estimated weights.

    It asks for Õ(n^1.5) weights, which is Õ(sqrt(n^3 d^(s-2))) queries (Theorem 3). Motif Count
    runs once a pair, so that a pair always gets the same answer. In superposition every request
    lasts as long as the dearest pair's, and its queries and gates are charged so: twice in a Grover iteration, which
    must also uncompute it.
    """
    share = replace(setup, delta=setup.delta / (3 * len(terms)))
    counted = [count_and_price(graph, motif, share) for _, motif in terms]
    answers = MotifGraph.combine(
        [
            (term.coefficient, outcome.weights)
            for term, (outcome, _) in zip(terms, counted, strict=True)
        ]
    )
    random = np.random.default_rng(setup.seed)
    search = PairSearch(answers, setup.backend, setup.delta / 3, random)
    setup.runner.progress("Sparsifying", 0.0)
    kept = sparsify(search, constants(setting, graph.size, epsilon, setup.delta / 3), random)
    setup.runner.progress("Sparsifying", 1.0)
    bill = replace(search.bill, queries=0)
    requests = search.bill.queries + search.bill.iterations
    for (_, cost), dearest in counted:
        queries, toffolis = requests * dearest.queries, requests * dearest.toffolis
        reads = queries * cost.list_queries / max(cost.queries, 1)
        bill.add(replace(cost, queries=queries, list_queries=reads, toffolis=toffolis))
    return Outcome(kept, bill)


def sparsify(search: PairSearch, sizes: Constants, random: np.random.Generator) -> MotifGraph:
    """A rough sparsifier from spanners, then a sample of the graph by its resistances."""
    everyone = np.ones(search.size, bool)
    # Each spanner takes a pair from every node that has one left, so such a bundle is everything.
    whole = sizes.bundle >= search.size - 1
    rough = search.find(everyone, _once) if whole else _rough(search, sizes, random)
    sketch = resistance_sketch(
        MotifGraph.from_pairs(search.size, *rough), sizes.projections, random
    )
    salt = int(random.integers(2**63))

    def chance(pairs: Pairs) -> Array:
        resistance = sum((row[pairs.first] - row[pairs.second]) ** 2 for row in sketch)
        return np.asarray(np.minimum(1, sizes.oversampling * pairs.weights * resistance))

    def sampled(pairs: Pairs) -> Array:
        return np.asarray(_once(pairs) & (pairs.coins(salt) < chance(pairs)))

    kept = rough.take(sampled(rough)) if whole else search.find(everyone, sampled)
    return MotifGraph.from_pairs(search.size, kept.first, kept.second, kept.weights / chance(kept))


def _rough(search: PairSearch, sizes: Constants, random: np.random.Generator) -> Pairs:
    salt = int(random.integers(2**63))
    kept: list[Pairs] = []

    def left_after(rounds: int) -> Predicate:
        taken = Pairs.join(kept).keys()
        return lambda pairs: (pairs.coins(salt) < 0.25**rounds) & ~np.isin(pairs.keys(), taken)

    for done in range(sizes.rounds):
        for _ in range(sizes.bundle):
            spanner = find_spanner(search, left_after(done), random)
            if not len(spanner.weights):
                return Pairs.join(kept)
            kept.append(spanner._replace(weights=spanner.weights * 4**done))
    left = left_after(sizes.rounds)
    rest = search.find(np.ones(search.size, bool), lambda pairs: _once(pairs) & left(pairs))
    return Pairs.join([*kept, rest._replace(weights=rest.weights * 4**sizes.rounds)])


def _once(pairs: Pairs) -> Array:
    return np.asarray(pairs.first < pairs.second)
