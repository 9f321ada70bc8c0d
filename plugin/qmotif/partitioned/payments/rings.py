"""`rings` on a parted network. Only the listed rings come back from the workers."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np
import polars as pl

from qmotif.models.saved import SavedModel
from qmotif.partitioned.parted import Parted
from qmotif.partitioned.payments.accounts import ALL, Accounts
from qmotif.partitioned.payments.describing import Description
from qmotif.partitioned.payments.evidence import Evidence
from qmotif.partitioned.payments.links import Links
from qmotif.partitioned.payments.pieces import PartedPieces
from qmotif.partitioned.payments.timeline import Timeline
from qmotif.partitioned.scratch import Column, Shelf, arrays_of
from qmotif.report.parts import ComputePart
from qmotif.report.reading import ReadPart
from qmotif.ring_finding.cases import case_of
from qmotif.ring_finding.finder import require_amounts
from qmotif.ring_finding.report import ChangeOfRings, Ring, RingsReport
from qmotif.ring_finding.result import RingsResult
from qmotif.ring_finding.search import Extent, search_part
from qmotif.stages.model import model_of
from qmotif.stages.run import Run
from quantum_core.flows.rings import FlowRing, Search, Seen
from quantum_core.flows.typologies import LEAST_PAIRS, TYPOLOGIES
from quantum_core.learning.scorer import Scorer
from quantum_core.runtime.arrays import Array

_WIDER = 4
"""Each further look at the pieces names so many times as many as all before it."""


def rings(run: Run, parted: Parted) -> RingsResult:
    config, model = run.config, model_of(run)
    require_amounts(config, "amount" in parted.sample)
    evidence, shop = _evidence(run, parted, model), parted.shop
    accounts, timeline = evidence.setting.accounts, evidence.timeline
    links = Links(shop, evidence, model.rings)
    search = Search(model.rings, config.typologies or TYPOLOGIES, config.max_length)
    pieces = PartedPieces(shop, evidence, links, search)

    bands = ranked(parted, pieces, -math.log10(config.max_expected), config.top)
    cases = (case for band in bands for case in _cases(parted, accounts, band))
    large = (case for case in cases if (case.amount or 0) >= (config.min_ring_amount or 0))
    listed = [
        case.model_copy(update={"ring_id": rank, "rank": rank})
        for rank, case in enumerate(islice(large, config.top), start=1)
    ]
    times, amounts = (
        bounds if name in parted.sample else None
        for name, bounds in zip(("time", "amount"), evidence.measures.extremes, strict=True)
    )
    extent = Extent(times, amounts, parted.scale, parted.has_history)
    cut_short = {"busyAccounts": evidence.measures.busy, "longRings": pieces.cut_to_window}
    part = search_part(
        model, listed, extent, links.count, cut_short, accounts.listed(), accounts.warnings
    )
    read = read_part(run, parted, accounts, timeline, model)
    report = RingsReport(**dict(part) | dict(read)).plus(part)
    report = report.plus(ChangeOfRings(new_rings=[ring.ring_id for ring in listed]))
    report = report.plus(ComputePart(compute_millis=run.lap()))
    return RingsResult(listed, report, run.origin, parted.scale)


def read_part(
    run: Run, parted: Parted, accounts: Accounts, timeline: Timeline, model: SavedModel
) -> ReadPart:
    read = parted.read.model_copy(update={"uncertain_order": timeline.uncertain_order})
    read.warnings = read.warnings + accounts.reading_warnings
    if run.config.model is not None:
        read.version += f"+{model.checksum}"
    return read


def _evidence(run: Run, parted: Parted, model: SavedModel) -> Evidence:
    """A learned model first scores each payment."""
    evidence, learned = None, None
    if model.scorer is not None and model.recipe is not None:
        model.recipe.require(parted.outline)
        description = Description(run, parted, model.recipe, model.base)
        odds = description.by_row(parted, partial(_odds, model.scorer))
        evidence, learned = description.evidence, parted.shop.column("learned", parted.rows)
        parted.shop.each("Keeping scores", partial(_put_odds, odds, learned), parted.rows.parts)
    if evidence is None:
        accounts = Accounts(parted, run.config, run.config.detect_services)
        evidence = Evidence(parted, accounts, Timeline(parted, accounts), model.rings.constants)
    return evidence.asking(run.rules.window, run.config.reporting_threshold, learned)


def _odds(scorer: Scorer, columns: dict[str, Array]) -> pl.DataFrame:
    return pl.DataFrame({"odds": scorer.odds(columns)})


def _put_odds(odds: Shelf, learned: Column, part: int) -> None:
    (first, last), (values, rows) = learned.ranges.bounds(part), arrays_of(odds.collect(part))
    column = np.zeros(last - first, values.dtype)
    column[rows - first] = values
    learned.put(part, column)


def ranked(
    parted: Parted, pieces: PartedPieces, least: float, top: int | None = None
) -> Iterator[list[FlowRing]]:
    """The rings down to a surprise, the best first. With `top`, ever weaker ones follow on demand."""
    seen, below, wanted = Seen(), np.inf, top or 0
    while True:
        step = partial(_named, pieces, least, below)
        found, weaker = zip(*parted.shop.each("Naming rings", step, pieces.parts), strict=True)
        named = sorted((one for some in found for one in some), key=lambda one: one[:2])
        yield [ring for *_, ring, members in named if seen.adds(ring, members)]
        surprises, counts = np.concatenate(weaker, axis=1)
        if not top or not len(surprises):
            return
        wanted, order = _WIDER * wanted, np.argsort(-surprises)
        last = min(int(np.searchsorted(np.cumsum(counts[order]), wanted)), len(order) - 1)
        least, below = surprises[order[last]], least


def _named(
    pieces: PartedPieces, least: float, below: float, part: int
) -> tuple[list[tuple[float, int, FlowRing, Array]], Array]:
    """Those within the bounds, each after its place in the list; and a tally of the weaker ones."""
    gathered, ranking = pieces.ranking(part)
    accounts, surprises, named = gathered.local.accounts, ranking.surprises, []
    wanted = np.flatnonzero((surprises >= least) & (surprises < below))
    for piece, ring, members in ranking.named(wanted):
        services = frozenset(accounts[list(ring.services)].tolist())
        ring = ring._replace(rows=gathered.local.rows[ring.rows], services=services)
        named.append((-ring.surprise, int(gathered.firsts[piece]), ring, accounts[members]))
    weaker = surprises[(surprises < least) & (ranking.members.lengths >= LEAST_PAIRS)]
    return named, np.stack(np.unique(weaker, return_counts=True))


def _cases(parted: Parted, accounts: Accounts, found: list[FlowRing]) -> Iterator[Ring]:
    if not found:
        return
    rows = np.unique(np.concatenate([ring.rows for ring in found]))
    excerpt = parted.excerpt(rows)
    totals = accounts.counts.take(excerpt.ids)[:, ALL]
    for ring in found:
        services = frozenset(np.searchsorted(excerpt.ids, list(ring.services)).tolist())
        own = np.searchsorted(rows, ring.rows)
        yield case_of(ring._replace(services=services), 0, excerpt, own, totals)
