"""Exact motif weights, by the fastest kernel that fits a motif's shape."""

import numpy as np

from quantum_core.errors import InputError
from quantum_core.exact.budget import DEFAULT_BUDGET, Budget
from quantum_core.exact.cliques import clique_counts, clique_steps, is_clique
from quantum_core.exact.common import common_neighbour_kernel, is_common_neighbour
from quantum_core.exact.edge_squares import on_squares
from quantum_core.exact.general import general_kernel
from quantum_core.exact.graphlets import graphlet_kernel, is_graphlet
from quantum_core.exact.rows import RowKernel
from quantum_core.exact.squares import is_square, square_kernel
from quantum_core.exact.triangles import is_triangle, on_triangles, triangle_counts
from quantum_core.exact.wedges import wedge_kernel
from quantum_core.exact.windowed import windowed_weights
from quantum_core.graphs.graph import Graph
from quantum_core.graphs.motif_graph import LARGEST_EXACT_COUNT, MotifGraph
from quantum_core.graphs.ranked import Ranked
from quantum_core.motifs.motif import Motif
from quantum_core.motifs.rules import PLAIN, Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner


def exact_weights(
    graph: Graph,
    motif: Motif,
    rules: Rules = PLAIN,
    *,
    min_weight: float = 0,
    budget: Budget = DEFAULT_BUDGET,
    runner: Runner | None = None,
) -> MotifGraph:
    """The motif graph of Section 3.3, without the pairs lighter than `min_weight`.

    The result is the same for any runner. A job beyond `budget` is refused before it starts.
    """
    runner = runner or Runner()
    graph = _sieved(graph, motif, rules, runner)
    if is_per_edge(motif, rules):
        ranked, counts = edge_counts(graph, motif, runner, budget)
        weights = ranked.motif_graph(counts)
    elif (swept := windowed_weights(graph, motif, rules, runner)) is not None:
        weights = swept
    else:
        kernel = row_kernel(graph, motif, rules)
        budget.check(graph, motif, kernel, min_weight)
        weights = kernel.run(min_weight, runner)
    require_exact(weights.weights, motif, rules)
    return weights.at_least(min_weight)


def require_exact(weights: Array, motif: Motif, rules: Rules) -> None:
    largest = weights.max(initial=0)
    if rules.weighting == "count" and largest >= LARGEST_EXACT_COUNT:
        raise InputError(
            f"A pair has about {largest:.1e} instances of {motif.name}, which overflows an exact "
            "count (2^53). Leave hubs out with maxDegree (--max-degree)."
        )
    if not np.isfinite(largest):
        raise InputError(
            f"The {rules.weighting} of the amounts overflows. Scale them down, or use min."
        )


def is_per_edge(motif: Motif, rules: Rules) -> bool:
    """Whether it is counted on the edges, which are then its only pairs."""
    return rules == PLAIN and not motif.typed and (is_triangle(motif) or is_clique(motif))


def edge_counts(graph: Graph, motif: Motif, runner: Runner, budget: Budget) -> tuple[Ranked, Array]:
    """For a motif that is counted per edge, the edges that can have weight, and their weights."""
    if is_triangle(motif):
        # With all six edges, only mutual pairs can take part.
        ranked = graph.ranked.mutual() if len(motif.edges) == 6 else graph.ranked
        return ranked, triangle_counts(ranked, motif, runner)
    budget.check_steps(graph, motif, clique_steps(graph.ranked, motif))
    return graph.ranked, clique_counts(graph.ranked, motif, runner)


def _sieved(graph: Graph, motif: Motif, rules: Rules, runner: Runner) -> Graph:
    """Finding a shape is far cheaper than a search that tests times, amounts, types or labels."""
    if rules == PLAIN and not motif.typed:
        return graph
    if is_triangle(motif):
        return on_triangles(graph, motif, rules.window, runner)
    return on_squares(graph, motif, runner) if is_square(motif) else graph


def row_kernel(graph: Graph, motif: Motif, rules: Rules) -> RowKernel:
    tuned = _tuned_kernel(graph, motif) if rules == PLAIN and not motif.typed else None
    return tuned or general_kernel(graph, motif, rules)


def _tuned_kernel(graph: Graph, motif: Motif) -> RowKernel | None:
    if is_common_neighbour(motif):
        return common_neighbour_kernel(graph, motif)
    if motif.size == 3:
        return wedge_kernel(graph, motif)
    if is_square(motif):
        return square_kernel(graph, motif)
    if is_graphlet(motif):
        # A search is shorter where few of the paths lie in an instance.
        kernels = graphlet_kernel(graph, motif), general_kernel(graph, motif, PLAIN)
        return min(kernels, key=lambda kernel: kernel.steps)
    return None


def exact_steps(graph: Graph, motif: Motif, rules: Rules = PLAIN) -> float:
    """About how many list entries `exact_weights` reads."""
    if is_per_edge(motif, rules):
        return float(clique_steps(graph.ranked, motif))
    return row_kernel(graph, motif, rules).steps
