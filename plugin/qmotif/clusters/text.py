"""Weights, their cost and their clusters, in words."""

import math
from collections.abc import Iterator

from qmotif.clusters.report import Report
from qmotif.report.lines import Grid, Line, number
from qmotif.report.text import on_reading, on_storing
from quantum_core.clustering.partition import SWEEPS

_SHOWN = 10


def on_weights(report: Report) -> Iterator[str]:
    yield from on_reading(report, report.parallel_relationships_merged)
    method = report.method + (f" on {report.backend}" if report.backend else "")
    yield (
        f"{report.motif} ({report.match}, {method}): {report.pair_count:,} pairs among "
        f"{report.motif_node_count:,} nodes, total weight {number(report.total_weight)}."
    )
    if report.backend:
        # The emulator builds no oracle, so it knows nothing of the work qubits.
        qubits = "qubits, not counting work qubits," if report.emulated else "qubits"
        yield (
            f"{report.circuit_count:,} {'emulated ' * report.emulated}circuits of up to "
            f"{report.max_qubits} {qubits} made {report.oracle_queries:,} oracle queries. "
            f"A classical scan checks {report.classical_queries:,} walks."
        )
    if report.folded:
        yield (
            "The oracles were folded: evaluated classically, and applied as diagonals. With all "
            f"their gates the circuits have up to {report.real_qubits} qubits."
        )
    if report.toffolis and report.sparsifier:
        yield (
            f"That is {report.toffolis:,} Toffoli gates. Queries and gates are charged as if each "
            "request for a weight ran the dearest pair's count."
        )
    elif report.toffolis:
        yield f"The circuits have {report.toffolis:,} Toffoli gates over all shots."
    if report.spaces_scanned:
        yield f"{report.spaces_scanned:,} small search spaces were scanned instead."
    if sparse := report.sparsifier:
        measured = sparse.spectral_error is not None
        error = f", spectral error {sparse.spectral_error:.3f}" if measured else ""
        yield f"The {sparse.setting} sparsifier kept {sparse.edges_kept:,} edges{error}."


def on_clusters(report: Report) -> Iterator[Line]:
    yield from on_weights(report)
    if report.clusters:
        yield (
            f"{number(report.community_count)} clusters (k = {report.k}), conductance "
            f"{number(report.conductance)}, ratio cut {number(report.ratio_cut)}. The tightest:"
        )
        rows = [
            (c.community_id, c.size, c.instances, round(c.conductance, 4), ", ".join(c.top_members))
            for c in report.clusters[:_SHOWN]
        ]
        yield Grid(["cluster", "size", "instances", "conductance", "top members"], rows)
        true = report.motif_conductance
        if (
            report.objective in SWEEPS
            and true
            and not math.isclose(true, report.conductance or 0, rel_tol=1e-6)
        ):
            yield f"By whole instances, the motif conductance is {number(true)}."
        all_new = len(report.new_clusters) == report.community_count and not report.gone_clusters
        if report.objective not in SWEEPS and not all_new:
            yield (
                f"Clusters since the last run: {len(report.new_clusters):,} new, "
                f"{len(report.gone_clusters):,} gone, {len(report.changed_clusters):,} changed."
            )
    yield from on_storing(report, report)
