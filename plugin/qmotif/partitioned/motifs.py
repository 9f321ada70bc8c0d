"""`weights`, `counts` and `cluster` on a parted network."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.clusters.report import Report
from qmotif.clusters.result import ClusterResult, WeightsResult
from qmotif.config.terms import describe
from qmotif.machine import memory_limit
from qmotif.partitioned.pairs import Counted, Counting
from qmotif.partitioned.parted import Parted, node_sums
from qmotif.partitioned.results import PartedCounts, PartedWeights, gathered
from qmotif.partitioned.scratch import Column, Shelf, arrays_of, renumbered
from qmotif.report.lines import in_bytes
from qmotif.report.parts import ComputePart
from qmotif.stages.memory import clustering_bytes
from qmotif.stages.run import Run
from qmotif.stages.weigh import Tally, weights_part
from qmotif.tasks import cluster as cluster_task
from qmotif.tasks.counts import CountsReport, as_counts, require_countable
from quantum_core.errors import TooLargeError
from quantum_core.graphs.motif_graph import LARGEST_EXACT_COUNT
from quantum_core.motifs.motif import Motif, Term
from quantum_core.motifs.rules import Rules
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner


class _Figures(NamedTuple):
    pairs: int
    total: float
    whole_total: int | None
    """If all weights are whole numbers."""


def weights(run: Run, parted: Parted) -> PartedWeights:
    report, pairs, _, is_whole = _weighed(run, parted)
    named = parted.shop.shelf("result")
    step = partial(_name_pairs, parted, pairs, named, is_whole)
    parted.shop.each("Naming pairs", step, len(pairs.parts))
    report = report.plus(ComputePart(compute_millis=run.lap()))
    return PartedWeights(report, parted, named, len(pairs.parts), _pairs=pairs)


def counts(run: Run, parted: Parted) -> PartedCounts:
    require_countable(run)
    counting, shop, ranges = Counting(parted, run.budget), parted.shop, parted.names.ranges
    strengths = [
        strengths_of(parted, counting.weights([Term(1, m)], run.rules)) for _, m in run.terms
    ]
    named = shop.shelf("result")
    step = partial(_name_counts, parted, run.terms, run.rules, strengths, named)
    sums = np.sum(shop.each("Naming nodes", step, ranges.parts), axis=0)
    totals = {describe([term]): float(total) for term, total in zip(run.terms, sums, strict=True)}
    report = CountsReport(**dict(parted.read), totals=totals)
    report = report.plus(ComputePart(compute_millis=run.lap()))
    return PartedCounts(report, parted, named, ranges.parts)


def cluster(run: Run, parted: Parted) -> ClusterResult:
    def require_room(pairs: float, surely: str = "about") -> None:
        needed, limit = clustering_bytes(parted.size, pairs), memory_limit()
        if needed > limit and not run.config.force:
            of_pairs = f" and {surely} {pairs:,.0f} pairs" if pairs else ""
            raise TooLargeError(
                f"cluster needs the whole motif graph in this process. With {parted.size:,} nodes"
                f"{of_pairs} that takes {in_bytes(needed)}, and there are {in_bytes(limit)}. Keep "
                "fewer pairs with minWeight (--min-weight), or write them with `qmotif weights`. "
                "force (--force) runs it anyway."
            )

    def weighing() -> WeightsResult:
        require_room(0)
        report, pairs, plain, _ = _weighed(run, parted, require_room)
        require_room(report.pair_count, "its")
        unnormalised = None if plain is pairs else gathered(plain, parted.size)
        return WeightsResult(report, parted.nodes(), gathered(pairs, parted.size), unnormalised)

    here = replace(run, runner=Runner(run.config.concurrency, run.runner.progress))
    return cluster_task.clustered(here, weighing, partial(_instances_inside, run, parted))


def strengths_of(parted: Parted, pairs: Counted) -> Column:
    """Each node's sum of weights."""
    send = partial(_send_strengths, parted, pairs)
    return node_sums(parted, "strengths", send, len(pairs.parts))


def _weighed(
    run: Run, parted: Parted, foresee: Callable[[float], None] | None = None
) -> tuple[Report, Counted, Counted, bool]:
    """The report, the pairs, the same before `normalize`, and whether the weights are whole."""
    shop, counting = parted.shop, Counting(parted, run.budget)
    pairs = plain = counting.weights(run.terms, run.rules, run.config.min_weight, foresee)
    if run.config.normalize == "degree":
        pairs = plain._replace(shelf=shop.shelf("normalised"))
        step = partial(_divide, plain, counting.lists.degrees(), pairs)
        shop.do("Normalising", step, plain.parts)
    figures = list(shop.over("Adding up", partial(_figures, pairs), pairs.parts))
    wholes = [each.whole_total for each in figures if each.whole_total is not None]
    is_whole = len(wholes) == len(figures)
    strengths = strengths_of(parted, pairs)
    tally = Tally(
        relationships=parted.rows.size - parted.read.self_loops_dropped,
        arcs=counting.lists.arcs,
        edges=counting.lists.edges,
        pairs=sum(each.pairs for each in figures),
        total=sum(wholes) if is_whole else sum(each.total for each in figures),
        nodes=sum(int(np.count_nonzero(strengths.get(p))) for p in range(strengths.ranges.parts)),
        walks=None,
    )
    part = weights_part(run, tally)
    return Report(**dict(part) | dict(parted.read)).plus(part), pairs, plain, is_whole


def _figures(pairs: Counted, part: int) -> _Figures:
    weights = pairs.shelf.get(part, ["weight"])["weight"].to_numpy()
    total, whole_total = float(weights.sum()), None
    if np.all((weights == np.floor(weights)) & (weights < 2.0**63)):
        whole_total = int(total) if total < LARGEST_EXACT_COUNT else sum(map(int, weights))
    return _Figures(len(weights), total, whole_total)


def _divide(plain: Counted, degrees: Column, divided: Counted, part: int) -> None:
    frame = plain.shelf.get(part)
    sources, targets, weights = arrays_of(frame)
    means = np.sqrt(degrees.take(sources).astype(float) * degrees.take(targets))
    divided.shelf.put(part, frame.with_columns(weight=weights / means))


def _send_strengths(parted: Parted, pairs: Counted, sent: Shelf, part: int) -> None:
    sources, targets, weights = arrays_of(pairs.shelf.get(pairs.parts[part]))
    nodes, ends = renumbered(sources, targets)
    sums = np.add(*(np.bincount(end, weights, len(nodes)) for end in ends), dtype=float)
    sent.send(part, parted.names.ranges, node=nodes, strengths=sums)


def _name_pairs(parted: Parted, pairs: Counted, named: Shelf, is_whole: bool, part: int) -> None:
    frame = pairs.shelf.get(pairs.parts[part])
    ends = {end: parted.names.take(frame[end].to_numpy())["node"] for end in ("source", "target")}
    weight = frame["weight"].cast(pl.Int64 if is_whole else pl.Float64)
    named.put(part, pl.DataFrame({**ends, "weight": weight}))


def _name_counts(
    parted: Parted,
    terms: list[Term],
    rules: Rules,
    strengths: list[Column],
    named: Shelf,
    part: int,
) -> list[float]:
    columns = {
        describe([term]): as_counts(own.get(part) / (len(term.motif.anchors) - 1), term, rules)
        for term, own in zip(terms, strengths, strict=True)
    }
    named.put(part, pl.DataFrame({"node": parted.names.of_part(part)["node"], **columns}))
    return [float(columns[describe([term])].sum()) for term in terms]


def _instances_inside(run: Run, parted: Parted, motif: Motif, labels: Array) -> Array | None:
    """As `instances_inside` gives them, where pairs show that."""
    if len(motif.anchors) not in (2, motif.size):
        return None
    homes = parted.shop.column("clusters", parted.names.ranges)
    homes.put_all(labels)
    if len(motif.anchors) == motif.size:
        parted = parted.keeping(partial(_are_together, homes))
    rules = Rules(run.rules.window, run.rules.ordered)
    pairs = Counting(parted, run.budget).weights([Term(1, motif)], rules)
    totals = np.zeros(labels.max(initial=-1) + 1)
    for sources, targets, weights in map(arrays_of, pairs.frames()):
        inside = (labels[sources] == labels[targets]) & (labels[sources] >= 0)
        totals += np.bincount(labels[sources[inside]], weights[inside], len(totals))
    return totals / motif.pairs_per_instance


def _are_together(homes: Column, sources: Array, targets: Array) -> Array:
    home = homes.take(sources)
    return np.asarray((home == homes.take(targets)) & (home >= 0))
