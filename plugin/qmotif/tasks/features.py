"""Named columns for each payment or each account, for a classifier of the user's own."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.config.terms import terms_of
from qmotif.learning.describing import Description
from qmotif.learning.elements import rows_of_accounts, rows_of_payments, streamed
from qmotif.learning.report import Columns, FeaturesReport, RowsPart
from qmotif.learning.result import FeaturesResult
from qmotif.learning.text import on_features
from qmotif.models.recipe import Recipe
from qmotif.models.saved import built_in
from qmotif.report.lines import Line
from qmotif.ring_finding.finder import Finder
from qmotif.sources.network import Needs, Network
from qmotif.stages.bank import bank_of
from qmotif.stages.run import Run
from quantum_core.flows.rings import Finding
from quantum_core.runtime.arrays import Array


def needs(config: Config) -> Needs:
    return Needs(terms_of(config) if "motif" in config.model_fields_set else (), payments=True)


def perform(run: Run) -> FeaturesResult:
    network = run.read()
    read, bank = run.read_part(network), bank_of(run, network)
    finder, recipe = Finder(run, network, bank), Recipe.of(run.config, network)
    description = Description(run, network, finder, recipe, built_in().rings)
    ranks = _ranks(finder, description.finding, len(network.graph.sources))
    if recipe.per == "account":
        columns = description.describer.of_accounts(run.runner)
        rows = rows_of_accounts(network)
        names, frame = list(columns), _of_accounts(network, finder, columns, ranks)
    else:
        columns = description.describer.table(description.payments, run.runner)
        rows = rows_of_payments(run, network)
        names, frame = list(columns), rows.frame.select("id")
        frame = frame.with_columns(
            pl.Series(name, description.by_row(columns.pop(name), np.nan), nan_to_null=True)
            for name in names
        )
        frame = (
            frame.with_columns(ring=pl.Series(ranks).replace(0, None))
            if description.finding
            else frame
        )
    part = RowsPart(
        per=recipe.per,
        past_only=recipe.past_only,
        row_count=len(frame),
        features=names,
        model_checksum=built_in().checksum,
        warnings=[*bank.warnings, *finder.services.warnings(), *description.warnings],
    )
    report = FeaturesReport(**dict(part) | dict(read), compute_millis=run.lap()).plus(part)
    if run.config.write:
        from qmotif.learning.store import store_features

        report = report.plus(store_features(run, network, recipe.per, frame[:, 1:]))
    return FeaturesResult(report, frame, rows.elements)


def stream(result: FeaturesResult) -> Columns:
    frame = result.to_frame()
    plain = result._elements.hstack(frame.select(pl.first().cast(pl.String).alias("id")))
    plain = plain.hstack(frame.select("ring")) if "ring" in frame else plain
    return streamed(plain, frame.select(result.report.features), "use qmotif.features.write")


def summary(result: FeaturesResult) -> Iterator[Line]:
    return on_features(result.report)


def _ranks(finder: Finder, finding: Finding | None, count: int) -> Array:
    """By payment: the rank of its ring in the default list, or 0."""
    ranks = np.zeros(count, np.int64)
    for rank, ring in enumerate(finder.ranked(finding, 0), start=1):
        ranks[ring.rows] = rank
    return ranks


def _of_accounts(
    network: Network, finder: Finder, columns: dict[str, Array], ranks: Array
) -> pl.DataFrame:
    """An owner's accounts have the same row."""
    graph, none = network.graph, np.iinfo(np.int64).max
    best = np.full(graph.size, none)
    for accounts in (graph.sources, graph.targets):
        np.minimum.at(best, accounts[ranks > 0], ranks[ranks > 0])
    rows = {name: column[finder.holders] for name, column in columns.items()}
    frame = pl.DataFrame(
        {"node": network.names, **rows, "ring": pl.Series(best).replace(none, None)}
    )
    return frame.filter(network.named)
