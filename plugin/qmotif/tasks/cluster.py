"""From a motif graph to clusters whose numbers last from run to run."""

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.results import ClusterResult
from qmotif.sinks.files import unescaped
from qmotif.sources.files.delimited import read_delimited
from qmotif.sources.files.raw import read_bytes
from qmotif.sources.network import Network, as_text
from qmotif.stages.run import Run
from qmotif.stages.summaries import summarise
from qmotif.tasks.weights import weigh
from quantum_core.clustering.labels import keep_numbers, label_unmatched
from quantum_core.clustering.partition import partition
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array


def run_cluster(run: Run) -> ClusterResult:
    config = run.config
    earlier = None if config.previous is None else _read_previous(config.previous)
    weights = weigh(run)
    network, report, objective = weights.network, weights.report, config.chosen_objective
    parts = partition(weights.motif_graph, objective, config.k, config.random_seed, run.runner)
    labels = label_unmatched(network.graph, parts.labels, config.unmatched)
    report.objective, report.k, report.eigenvalues = objective, parts.k, parts.eigenvalues.tolist()
    report.warnings += parts.warnings
    summarise(run, weights, parts.labels, labels)
    report.compute_millis = run.lap()

    store, nodes, before = None, np.empty(0, int), np.empty(0, int)
    if run.database is not None:
        from qmotif.sinks.neo4j.store import Store

        store = Store(run)
        nodes, before = store.previous(network)
    if earlier is not None:
        nodes, before = _positions(network, earlier["node"]), earlier["cluster"].to_numpy()
    if objective != "sweep":  # There the numbers have a meaning.
        previous = np.full(len(labels), -1)
        previous[nodes[nodes >= 0]] = before[nodes >= 0]
        sizes = dict(
            zip(*(part.tolist() for part in np.unique(before, return_counts=True)), strict=True)
        )
        numbers, report.new_clusters, report.gone_clusters, report.changed_clusters = keep_numbers(
            labels, previous, sizes
        )
        labels = np.r_[numbers, -1][labels]
        for cluster in report.clusters:
            cluster.community_id = int(numbers[cluster.community_id])
    if store is not None and config.write:
        store.write(weights, labels)
    return ClusterResult(weights, labels, parts.profile)


def _read_previous(path: str) -> pl.DataFrame:
    frame = read_delimited(
        read_bytes(path), Config.of({"header": True, "delimiter": "comma"})
    ).frame
    if frame.columns == ["node", "cluster"]:
        frame = frame.filter(pl.col("cluster") != "")
        clusters = frame["cluster"].cast(pl.UInt32, strict=False).cast(pl.Int64)
        if not clusters.has_nulls():
            return pl.DataFrame([unescaped(frame["node"]), clusters])
    raise InputError(f"For previous, give a file that `qmotif cluster` wrote. {path!r} is not one.")


def _positions(network: Network, names: pl.Series) -> Array:
    numbers = pl.Series(np.arange(network.graph.size))
    return names.replace_strict(as_text(network.names), numbers, default=-1).to_numpy()
