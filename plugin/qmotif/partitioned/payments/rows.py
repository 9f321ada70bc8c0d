"""`features` and `score` on a parted network: a row for each payment, in the order of the source."""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.learning.report import FeaturesReport, RowsPart
from qmotif.models.reasons import chances_and_reasons
from qmotif.models.recipe import Recipe
from qmotif.models.saved import SavedModel, built_in
from qmotif.partitioned.parted import Parted
from qmotif.partitioned.payments.describing import Description
from qmotif.partitioned.payments.rings import ranked, read_part
from qmotif.partitioned.results import PartedFeatures, PartedScores
from qmotif.partitioned.scratch import Shelf, discard
from qmotif.stages.model import model_of
from qmotif.stages.payments import frame_of
from qmotif.stages.run import Run
from qmotif.tasks.score import NO_FLOW, SHOWN, scorer_of
from quantum_core.runtime.arrays import Array

_Finish = Callable[[int, pl.DataFrame, pl.DataFrame], pl.DataFrame]
"""From a part, its payments and what was made of each, to its rows of the result."""


def features(run: Run, parted: Parted) -> PartedFeatures:
    recipe, model = Recipe.of(run.config, parted.outline), built_in()
    description = Description(run, parted, recipe, model.rings)
    ranks = None
    if description.pieces:
        listed = next(ranked(parted, description.pieces, 0))
        rows = np.concatenate([np.empty(0, np.int64), *(ring.rows for ring in listed)])
        numbers = np.repeat(np.arange(1, len(listed) + 1), [len(ring.rows) for ring in listed])
        ranks = parted.shop.shelf("ranks")
        ranks.send(0, parted.rows, row=rows, ring=numbers)
    shelf, names = _rows(run, parted, description, _as_table, partial(_with_ranks, ranks))
    report = _report(run, parted, description, recipe, model, names)
    return PartedFeatures(report, parted, shelf, parted.rows.parts)


def score(run: Run, parted: Parted) -> PartedScores:
    model = model_of(run)
    recipe, scorer = scorer_of(model, parted.outline)
    description = Description(run, parted, recipe, model.base)
    shelf, _ = _rows(run, parted, description, partial(chances_and_reasons, scorer), _scored)
    report = _report(run, parted, description, recipe, model, list(scorer.forest.features))
    return PartedScores(report, parted, shelf, parted.rows.parts)


def _rows(
    run: Run,
    parted: Parted,
    description: Description,
    use: Callable[[dict[str, Array]], pl.DataFrame],
    finish: _Finish,
) -> tuple[Shelf, list[str]]:
    """The result, and the columns that `use` gives."""
    made, result = description.by_row(parted, use), parted.shop.shelf("result")
    step = partial(_put_rows, parted, run.config, run.file, made, finish, result)
    parted.shop.each("Writing rows", step, parted.rows.parts)
    names = made.get("empty").drop("row").columns
    discard(made)
    return result, names


def _put_rows(
    parted: Parted,
    config: Config,
    file: str | None,
    made: Shelf,
    finish: _Finish,
    result: Shelf,
    part: int,
) -> None:
    first, _ = parted.rows.bounds(part)
    network = parted.network(parted.edges.get(part), parted.details.get(part))
    rows = pl.DataFrame({"row": parted.rows.numbers(part)})
    found = rows.join(made.collect(part), "row", "left", maintain_order="left")
    result.put(part, finish(part, frame_of(network, config, file, first), found))


def _as_table(columns: dict[str, Array]) -> pl.DataFrame:
    return pl.DataFrame(columns, nan_to_null=True)


def _with_ranks(
    ranks: Shelf | None, part: int, payments: pl.DataFrame, found: pl.DataFrame
) -> pl.DataFrame:
    if ranks is not None:
        found = found.join(ranks.collect(part), "row", "left", maintain_order="left")
    return payments.select("id").hstack(found.drop("row"))


def _scored(_: int, payments: pl.DataFrame, found: pl.DataFrame) -> pl.DataFrame:
    scores = found.select(pl.col("score").fill_null(0), pl.col("why").fill_null(NO_FLOW))
    return payments.select(SHOWN).hstack(scores)


def _report(
    run: Run,
    parted: Parted,
    description: Description,
    recipe: Recipe,
    model: SavedModel,
    names: list[str],
) -> FeaturesReport:
    part = RowsPart(
        per=recipe.per,
        past_only=recipe.past_only,
        row_count=parted.rows.size,
        features=names,
        model_checksum=model.checksum,
        warnings=description.accounts.warnings,
    )
    read = read_part(run, parted, description.accounts, description.timeline, model)
    return FeaturesReport(**dict(part) | dict(read), compute_millis=run.lap()).plus(part)
