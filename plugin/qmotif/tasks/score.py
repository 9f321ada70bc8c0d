"""The chance that each payment, or each account, is part of a scheme, by a learned model."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from qmotif.config import Config
from qmotif.learning.describing import Description
from qmotif.learning.elements import rows_of_accounts, rows_of_payments, streamed
from qmotif.learning.report import Columns, FeaturesReport, RowsPart
from qmotif.learning.result import ScoreResult
from qmotif.learning.text import on_scores
from qmotif.models.reasons import chances_and_reasons
from qmotif.models.recipe import Recipe
from qmotif.models.saved import SavedModel
from qmotif.report.lines import Line
from qmotif.ring_finding.finder import Finder
from qmotif.sources.network import Needs, Network
from qmotif.stages.bank import bank_of
from qmotif.stages.model import model_of, read_with
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.learning.scorer import Scorer

SHOWN = ("id", "source", "target", "amount", "time")
NO_FLOW = "It moves no money from one holder to another."


def needs(config: Config) -> Needs:
    if config.write:
        raise InputError("score stores nothing. Leave write out.")
    if config.model is None:
        raise InputError(
            "score needs a model (--model). `qmotif learn` makes one from your labels."
        )
    return Needs(payments=True)


def scorer_of(model: SavedModel, network: Network) -> tuple[Recipe, Scorer]:
    if model.recipe is None or model.scorer is None:
        raise InputError("That model only finds rings. `qmotif learn` makes one that scores.")
    model.recipe.require(network)
    return model.recipe, model.scorer


def perform(run: Run) -> ScoreResult:
    model, network = model_of(run), run.read()
    recipe, scorer = scorer_of(model, network)
    read, bank = read_with(run, network, model), bank_of(run, network)
    finder = Finder(run, network, bank)
    description = Description(run, network, finder, recipe, model.base)
    if recipe.per == "account":
        scored = chances_and_reasons(scorer, description.describer.of_accounts(run.runner))
        rows = rows_of_accounts(network)
        frame = rows.frame.hstack(scored[finder.holders[network.named]])
    else:
        parts = description.describer.in_parts(
            description.payments, partial(chances_and_reasons, scorer), run.runner
        )
        scored = pl.concat([*parts, pl.DataFrame({"score": [0.0], "why": [NO_FLOW]})])
        places = description.by_row(description.payments, -1)
        rows = rows_of_payments(run, network)
        frame = rows.frame.select(SHOWN).hstack(scored[places])
    part = RowsPart(
        per=recipe.per,
        past_only=recipe.past_only,
        row_count=len(frame),
        features=list(scorer.forest.features),
        model_checksum=model.checksum,
        warnings=[*bank.warnings, *finder.services.warnings(), *description.warnings],
    )
    report = FeaturesReport(**dict(part) | dict(read), compute_millis=run.lap()).plus(part)
    return ScoreResult(report, frame, rows.elements)


def stream(result: ScoreResult) -> Columns:
    frame = result.to_frame().select(
        pl.first().cast(pl.String).alias("id"), pl.exclude("id", "node", "source", "target")
    )
    return streamed(result._elements.hstack(frame), pl.DataFrame(), "run `qmotif score`")


def summary(result: ScoreResult) -> Iterator[Line]:
    return on_scores(result.report, result.scan())
