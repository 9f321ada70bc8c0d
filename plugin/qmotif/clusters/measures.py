"""The report's account of the clusters: their quality, their instances and their members."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qmotif.clusters.report import ClusterSummary, QualityPart
from qmotif.clusters.result import WeightsResult
from qmotif.sources.table import as_text
from qmotif.stages.run import Run
from quantum_core.clustering.partition import SWEEPS
from quantum_core.clustering.quality import Quality, instances_inside
from quantum_core.errors import TooLargeError
from quantum_core.exact.budget import Budget
from quantum_core.exact.instances import tally_instances
from quantum_core.motifs.motif import Motif
from quantum_core.runtime.arrays import Array

Inside = Callable[[Motif, Array], Array | None]
"""For a motif and each node's cluster: the instances in each cluster, if they can be counted."""

MOST_CLUSTERS = 10_000
_TOP_MEMBERS = 5
_TALLY = Budget(steps=3e10)
"""A summary should not cost much more than the result."""


def most_anchors(run: Run) -> int:
    return max(len(term.motif.anchors) for term in run.terms)


def quality_part(
    run: Run,
    result: WeightsResult,
    matched: Array,
    labels: Array,
    numbers: Array,
    inside: Inside | None,
) -> QualityPart:
    """`matched` has the clusters of the nodes in some pair, and `labels` those of all.

    The report calls cluster i `numbers[i]`.
    """
    quality = Quality.of(result.motif_graph, matched)
    sizes = np.bincount(labels[labels >= 0])
    conductances = quality.conductances
    swept = run.config.chosen_objective in SWEEPS and len(conductances)
    counted = quality if result.unnormalised is None else Quality.of(result.unnormalised, matched)
    instances, cuts, volumes = _motif_measures(run, result, matched, counted, inside)
    part = QualityPart(
        community_count=len(sizes),
        ratio_cut=quality.ratio_cut,
        conductance=conductances[:2].max() if swept else conductances.sum(),
    )
    if len(quality.sizes) and most_anchors(run) > 3:
        part.warnings.append(
            "With more than three anchors the cut identity fails: conductance and ratioCut are "
            "those of the motif graph, and motifCut is the true motif cut."
            + " The objective motif-sweep cuts by the true motif conductance."
            * (run.config.objective == "sweep")
        )
    if instances is None:
        part.warnings.append(
            "A partitioned run cannot list the instances of each cluster for this motif."
            if inside
            else "Listing the instances of each cluster would take long; force does it."
        )
    if cuts is not None:
        part.motif_cut = float(cuts[1] if swept else cuts.sum())
        part.motif_ratio_cut = replace(quality, cuts=cuts).ratio_cut
    if volumes is not None:
        part.motif_volume = float(volumes.sum())
    if cuts is not None and volumes is not None:
        shares = cuts / np.where(volumes > 0, volumes, 1)
        part.motif_conductance = float(shares[:2].max() if swept else shares.sum())
    order = np.lexsort((-result.motif_graph.strengths, matched))
    starts = np.searchsorted(matched[order], np.arange(len(quality.sizes)))
    names = as_text(result.network.names)
    for cluster in np.argsort(-quality.tightness, kind="stable")[:MOST_CLUSTERS].tolist():
        top = order[starts[cluster] :][: min(_TOP_MEMBERS, quality.sizes[cluster])]
        summary = ClusterSummary(
            community_id=numbers[cluster],
            size=sizes[cluster],
            instances=None if instances is None else round(instances[cluster]),
            conductance=conductances[cluster],
            cut=quality.cuts[cluster],
            volume=quality.volumes[cluster],
            motif_cut=None if cuts is None else cuts[cluster],
            motif_volume=None if volumes is None else volumes[cluster],
            top_members=[names[node] for node in top.tolist()],
        )
        part.clusters.append(summary)
    return part


def _motif_measures(
    run: Run, result: WeightsResult, labels: Array, quality: Quality, inside: Inside | None
) -> tuple[Array | None, Array | None, Array | None]:
    """Per cluster: instances, motif cut and motif volume. They are counted classically."""
    config, graph = run.config, result.network.graph
    anchors = {len(term.motif.anchors) for term in run.terms}
    # Lemma 1: with a anchors, the motif graph's volume is a - 1 times the motif's; so is its cut,
    # up to three anchors.
    volumes = quality.volumes / (max(anchors) - 1) if len(anchors) == 1 else None
    cuts = quality.cuts / (max(anchors) - 1) if anchors in ({2}, {3}) else None
    if not len(quality.sizes):
        return quality.cuts, cuts, volumes
    whole = config.method == "exact" and config.weighting == "count" and not config.min_weight
    if whole and anchors == {2} and [term.coefficient for term in run.terms] == [1]:
        return (quality.volumes - quality.cuts) / 2, cuts, volumes
    instances = None
    budget = run.budget if config.force else _TALLY
    with suppress(TooLargeError):
        if inside:
            counts = [found for _, m in run.terms if (found := inside(m, labels)) is not None]
            instances = np.sum(counts, axis=0) if len(counts) == len(run.terms) else None
        elif cuts is None:
            tallies = [
                tally_instances(graph, m, run.rules, labels, run.runner, budget)
                for _, m in run.terms
            ]
            instances = np.sum([whole for whole, _ in tallies], axis=0)
            cuts = np.dot([term.coefficient for term in run.terms], [cut for _, cut in tallies])
        else:
            counts = [
                instances_inside(graph, m, run.rules, labels, run.runner, budget)
                for _, m in run.terms
            ]
            instances = np.sum(counts, axis=0)
    return instances, cuts, volumes
