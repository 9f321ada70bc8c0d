"""From a motif graph to clusters whose numbers last from run to run."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from qmotif.clusters.measures import Inside, most_anchors, quality_part
from qmotif.clusters.report import ChangePart, PartitionPart
from qmotif.clusters.result import ClusterResult, Stream, WeightsResult
from qmotif.clusters.text import on_clusters
from qmotif.config import Config
from qmotif.report.lines import Line
from qmotif.report.parts import ComputePart
from qmotif.sinks.files import unescaped
from qmotif.sources.files.formats import read_sheet
from qmotif.sources.network import Network
from qmotif.sources.table import as_text
from qmotif.stages.run import Run, naming_hubs
from qmotif.stages.weigh import weigh
from quantum_core.clustering.labels import join_outlying, keep_numbers, label_unmatched
from quantum_core.clustering.motif_sweep import Instances, list_instances
from quantum_core.clustering.partition import SWEEPS, partition
from quantum_core.clustering.spectral import by_size
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_LARGE, _MOST = 1000, 0.6


def perform(run: Run) -> ClusterResult:
    return clustered(run, partial(weigh, run))


def clustered(
    run: Run, weighing: Callable[[], WeightsResult], inside: Inside | None = None
) -> ClusterResult:
    """`inside` counts instances where the network has only its nodes."""
    config, objective = run.config, run.config.chosen_objective
    earlier = None if config.previous is None else _read_previous(config.previous)
    lists_instances = objective == "motif-sweep" and most_anchors(run) > 3
    if lists_instances and config.min_weight:
        raise InputError(
            "motif-sweep cuts whole instances, so it cannot honour minWeight. Leave that out, or "
            "use the objective sweep."
        )
    weights = weighing()
    network, graph = weights.network, weights.motif_graph
    parts = partition(
        graph,
        objective,
        config.k,
        config.random_seed,
        run.runner,
        config.resolution,
        config.max_size,
        _instances(run, weights) if lists_instances else None,
    )
    if lists_instances and config.method != "exact":
        parts.warnings.append(
            f"motif-sweep listed the instances classically; only the weights are from {config.method}."
        )
    if config.unmatched == "nearest" and config.max_size is None and len(parts.outlying):
        parts.labels = by_size(join_outlying(network.graph, parts.labels, parts.outlying))
    labels = _with_unmatched(network, parts.labels, config)

    store = None
    nodes = np.empty(0, int)
    before = np.empty(0, int)
    if run.database is not None:
        from qmotif.stages.store import Store

        store = Store(run, network)
        nodes, before = store.previous()
    if earlier is not None:
        nodes = _positions(network, earlier["node"])
        before = earlier["cluster"].to_numpy()
    numbers = np.arange(labels.max(initial=-1) + 1)
    changes = ChangePart()
    if objective not in SWEEPS:  # There the numbers have a meaning.
        numbers, changes = _lasting_numbers(labels, nodes, before)

    method = PartitionPart(
        objective=objective,
        k=parts.k,
        resolution=parts.resolution,
        eigenvalues=parts.eigenvalues,
        warnings=[*parts.warnings, *_on_a_giant(parts.labels, config)],
    )
    quality = quality_part(run, weights, parts.labels, labels, numbers, inside)
    report = weights.report.plus(method).plus(quality).plus(changes)
    report = report.plus(ComputePart(compute_millis=run.lap()))
    labels = np.r_[numbers, -1][labels]
    if store is not None and config.write:
        tightest = [cluster.community_id for cluster in report.clusters if cluster.volume]
        report = report.plus(store.write(graph, labels, tightest))
    return ClusterResult(replace(weights, report=report), labels, parts.profile)


def stream(result: ClusterResult) -> Stream:
    nodes = np.flatnonzero(result.labels >= 0)
    return Stream(result.weights.network, result.labels[nodes], (nodes,))


def summary(result: ClusterResult) -> Iterator[Line]:
    return on_clusters(result.report)


def _instances(run: Run, weights: WeightsResult) -> Instances:
    with naming_hubs(weights.network):
        return list_instances(weights.network.graph, run.terms, run.rules, run.budget)


def _on_a_giant(labels: Array, config: Config) -> Iterator[str]:
    sizes = np.bincount(labels[labels >= 0])
    asked_for = config.k in (1, 2) or config.objective in SWEEPS
    if sizes.sum() >= _LARGE and sizes.max() > _MOST * sizes.sum() and not asked_for:
        yield (
            f"One cluster holds {sizes.max():,} of the {sizes.sum():,} clustered nodes. For smaller "
            "ones, try objective modularity or density, normalize degree, or maxSize."
        )


def _with_unmatched(network: Network, matched: Array, config: Config) -> Array:
    """A node that the nodeKey does not name is in no output, and so in no cluster."""
    labels = label_unmatched(network.graph, matched, config.unmatched, config.max_size)
    if network.named.all():
        return labels
    labels = np.where(network.named, labels, -1)
    return np.unique(np.r_[labels, -1], return_inverse=True)[1][:-1] - 1


def _lasting_numbers(labels: Array, nodes: Array, before: Array) -> tuple[Array, ChangePart]:
    """`nodes` were in the clusters `before`; -1 stands for a node that is gone."""
    previous = np.full(len(labels), -1)
    previous[nodes[nodes >= 0]] = before[nodes >= 0]
    numbers, new, gone, changed = keep_numbers(labels, previous, Counter(before.tolist()))
    return numbers, ChangePart(new_clusters=new, gone_clusters=gone, changed_clusters=changed)


def _read_previous(path: str) -> pl.DataFrame:
    frame = read_sheet(path, Config(header=True, delimiter="comma")).frame
    if frame.columns == ["node", "cluster"]:
        nodes = frame["node"].cast(pl.String)
        nodes = unescaped(nodes) if frame["cluster"].dtype == pl.String else nodes
        texts = frame["cluster"].cast(pl.String).replace("", None)
        clusters = texts.cast(pl.UInt32, strict=False).cast(pl.Int64)
        if clusters.null_count() == texts.null_count():
            return pl.DataFrame([nodes, clusters]).drop_nulls()
    raise InputError(f"For previous, give a file that `qmotif cluster` wrote. {path!r} is not one.")


def _positions(network: Network, names: pl.Series) -> Array:
    numbers = pl.Series(np.arange(network.graph.size))
    return names.replace_strict(as_text(network.names), numbers, default=-1).to_numpy()
