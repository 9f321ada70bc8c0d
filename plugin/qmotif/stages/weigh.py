"""From a network to its motif graph, by any method."""

from functools import partial
from typing import NamedTuple

import numpy as np

from qmotif.clusters.report import CostPart, Report, WeightsPart
from qmotif.clusters.result import WeightsResult
from qmotif.config.terms import describe
from qmotif.sources.network import Network
from qmotif.stages.run import Run, naming_hubs
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.graph import NEIGHBOURS
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.walks import scan_size


class Tally(NamedTuple):
    relationships: int
    """Between different nodes."""
    arcs: int
    edges: int
    """The pairs that those link: ordered, and unordered."""
    pairs: int
    total: int | float
    nodes: int
    """These three are of the motif graph."""
    walks: int | None


def weigh(run: Run) -> WeightsResult:
    network = run.read()
    read = run.read_part(network)
    weights, cost = motif_graph_of(run, network)
    if network.nodes.unnamed:
        network.require_named(np.flatnonzero(weights.degrees))
    unnormalised = None
    if run.config.normalize == "degree":
        unnormalised = weights
        weights = weights.divided(network.graph.lists(NEIGHBOURS).lengths)
    graph = network.graph
    tally = Tally(
        len(graph.sources) - read.self_loops_dropped,
        *graph.distinct_edges(),
        pairs=len(weights),
        total=weights.total,
        nodes=int(np.count_nonzero(weights.degrees)),
        walks=round(sum(scan_size(graph, term.motif) for term in run.terms)),
    )
    part = weights_part(run, tally)
    report = Report(**dict(part) | dict(read)).plus(part).plus(cost)
    return WeightsResult(report, network, weights, unnormalised)


def motif_graph_of(run: Run, network: Network) -> tuple[MotifGraph, CostPart]:
    if run.config.method == "exact":
        return exact_motif_graph(run, network), CostPart()
    from qmotif.stages.quantum import cost_part, quantum_motif_graph

    with naming_hubs(network):
        quantum = quantum_motif_graph(run, network.graph)
    return quantum.weights.at_least(run.config.min_weight), cost_part(quantum, run.config)


def exact_motif_graph(run: Run, network: Network) -> MotifGraph:
    least = run.config.min_weight
    # In a sum, a pair that is light in each motif can be heavy enough in all.
    early = least if [term.coefficient for term in run.terms] == [1] else 0
    count = partial(exact_weights, min_weight=early, budget=run.budget, runner=run.runner)
    with naming_hubs(network):
        parts = [(factor, count(network.graph, motif, run.rules)) for factor, motif in run.terms]
    return MotifGraph.combine(parts).at_least(least)


def weights_part(run: Run, tally: Tally) -> WeightsPart:
    config = run.config
    motifs = [term.motif for term in run.terms]
    warnings = []
    if not tally.pairs:
        warnings.append(
            f"The motif {describe(run.terms)} never occurs here, or has no weight with these "
            "options. `qmotif profile` shows which motifs do."
        )
    if config.weight_property and config.weighting == "count" and config.min_amount is None:
        warnings.append("weightProperty has no effect without weighting or minAmount.")
    if config.time_property and not run.rules.timed and config.since is config.until is None:
        warnings.append("timeProperty has no effect without window, ordered, since or until.")
    if "backend" in config.model_fields_set and config.method == "exact":
        warnings.append("backend has no effect with the method exact.")
    matches = {"structural" if motif.structural else "functional" for motif in motifs}
    distinct = tally.arcs if any(motif.directed for motif in motifs) else tally.edges
    return WeightsPart(
        motif=describe(run.terms),
        match=" and ".join(sorted(matches)),
        method=config.method,
        parallel_relationships_merged=tally.relationships - distinct,
        pair_count=tally.pairs,
        total_weight=tally.total,
        motif_node_count=tally.nodes,
        classical_queries=tally.walks,
        warnings=warnings,
    )
