"""From a network to its motif graph, by any method."""

import numpy as np

from qmotif.motifs import describe
from qmotif.report import Report
from qmotif.results import WeightsResult
from qmotif.sources.network import Network
from qmotif.stages.run import Run, naming_hubs
from quantum_core.errors import InputError
from quantum_core.exact.weights import exact_weights
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.motifs.walks import scan_size


def run_weights(run: Run) -> WeightsResult:
    if run.config.method == "quantum-spectral":
        raise InputError(
            "quantum-spectral clusters without computing every weight. Use it with cluster, or "
            "choose the method counting."
        )
    result = weigh(run)
    result.report.compute_millis = run.lap()
    if run.config.write:
        from qmotif.sinks.neo4j.store import Store

        Store(run).write(result, None)
    return result


def weigh(run: Run) -> WeightsResult:
    network = run.read()
    read_millis = run.lap()
    if run.config.method == "exact":
        weights = exact_motif_graph(run, network)
        report = _report(run, network, weights)
    else:
        from qmotif.stages.quantum import note_costs, quantum_motif_graph

        with naming_hubs(network):
            quantum = quantum_motif_graph(run, network.graph)
        weights = quantum.weights.at_least(run.config.min_weight)
        report = _report(run, network, weights)
        note_costs(report, quantum, run.config)
    report.read_millis = read_millis
    return WeightsResult(report, network, weights)


def exact_motif_graph(run: Run, network: Network) -> MotifGraph:
    least = run.config.min_weight
    # In a sum, a pair that is light in each motif can be heavy enough in all.
    early = least if [term.coefficient for term in run.terms] == [1] else 0
    with naming_hubs(network):
        parts = [
            (
                c,
                exact_weights(
                    network.graph,
                    motif,
                    run.rules,
                    min_weight=early,
                    budget=run.budget,
                    runner=run.runner,
                ),
            )
            for c, motif in run.terms
        ]
    return MotifGraph.combine(parts).at_least(least)


def _report(run: Run, network: Network, weights: MotifGraph) -> Report:
    config, graph, motifs = run.config, network.graph, [term.motif for term in run.terms]
    loops = int(np.count_nonzero(graph.sources == graph.targets))
    arcs, edges = graph.distinct_edges()
    warnings = list(network.warnings)
    if not len(weights):
        warnings.append(
            f"The motif {describe(run.terms)} never occurs here, or has no weight with these "
            "options. "
            "`qmotif profile` shows which motifs do."
        )
    if config.weight_property and config.weighting == "count" and config.min_amount is None:
        warnings.append("weightProperty has no effect without weighting or minAmount.")
    if config.time_property and not run.rules.timed and config.since is config.until is None:
        warnings.append("timeProperty has no effect without window, ordered, since or until.")
    if "backend" in config.model_fields_set and config.method == "exact":
        warnings.append("backend has no effect with the method exact.")
    matches = {"structural" if motif.structural else "functional" for motif in motifs}
    return Report(
        motif=describe(run.terms),
        match=" and ".join(sorted(matches)),
        method=config.method,
        node_count=graph.size,
        relationship_count=len(graph.sources) + sum(network.dropped.values()),
        self_loops_dropped=loops,
        parallel_relationships_merged=len(graph.sources)
        - loops
        - (arcs if any(m.directed for m in motifs) else edges),
        relationships_left_out=network.dropped,
        columns=network.columns,
        pair_count=len(weights),
        total_weight=weights.total,
        motif_node_count=int(np.count_nonzero(weights.degrees)),
        classical_queries=round(sum(scan_size(graph, motif) for motif in motifs)),
        warnings=warnings,
        configuration=config.model_dump(mode="json", by_alias=True),
    )
