"""Teaching the model further, on the user's own cases."""

from collections.abc import Iterator

import numpy as np

from qmotif.config import Config, job_keys
from qmotif.learning.describing import Description
from qmotif.learning.labels import labels_of
from qmotif.learning.report import LearnPart, LearnReport, RowsPart, Validation
from qmotif.learning.result import LearnResult
from qmotif.learning.teaching import teach_on_accounts, teach_on_payments
from qmotif.learning.text import on_learning
from qmotif.models.recipe import Recipe
from qmotif.models.saved import SavedModel, built_in
from qmotif.report.lines import Line
from qmotif.report.parts import WritePart
from qmotif.ring_finding.finder import Finder
from qmotif.sources.network import Network
from qmotif.stages.bank import bank_of
from qmotif.stages.run import Run
from qmotif.tasks.features import needs

__all__ = ["LearnResult", "needs", "perform", "summary"]

_DEFAULT_NAME = "model"
_NOT_RECORDED = ("model", "write", "name", "overwrite", "concurrency")
_FEW_CASES = 20
"""With fewer, a model was clearly worse than with all in the benchmarks, and its check is noisy."""


def perform(run: Run) -> LearnResult:
    network, base = run.read(), built_in().rings
    read, bank = run.read_part(network), bank_of(run, network)
    finder, recipe = Finder(run, network, bank), Recipe.of(run.config, network)
    labels = labels_of(run, network, recipe.per, finder.holders)
    description = Description(run, network, finder, recipe, base)
    if recipe.per == "account":
        taught = teach_on_accounts(run, description, labels, base)
    else:
        taught = teach_on_payments(run, network, finder, description, labels, base)

    cases = len(np.unique(labels.cases[labels.cases >= 0]))
    counts = LearnPart(
        case_count=cases,
        bad_count=np.sum(labels.cases >= 0),
        clean_count=labels.clean.sum(),
        unlabelled_count=np.sum((labels.cases < 0) & ~labels.clean),
        validation=taught.validation,
        warnings=list(_doubts(cases, taught.validation)),
    )
    record = {
        "scenarios": built_in().content["taught"]["scenarios"],
        "cases": [*built_in().content["taught"]["cases"], *labels.names],
        "period": _period(network),
        "options": _options(run.config),
        **counts.model_dump(),
    }
    model = SavedModel.learned(taught.rings, base, taught.scorer, recipe, record)
    rows = RowsPart(
        per=recipe.per,
        past_only=recipe.past_only,
        row_count=len(labels.cases),
        features=list(taught.scorer.forest.features),
        model_checksum=model.checksum,
        warnings=[
            *bank.warnings,
            *finder.services.warnings(),
            *labels.warnings,
            *description.warnings,
        ],
    )
    report = LearnReport(**dict(counts) | dict(rows) | dict(read), compute_millis=run.lap())
    report = report.plus(rows).plus(counts)
    return LearnResult(report.plus(_store(run, model)) if run.config.write else report, model)


def summary(result: LearnResult) -> Iterator[Line]:
    return on_learning(result.report)


def _options(config: Config) -> dict[str, object]:
    """Those that shaped the model. It gets passed on, so no path or address is among them."""
    given = config.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    return {key: given[key] for key in job_keys() if key in given and key not in _NOT_RECORDED}


def _store(run: Run, model: SavedModel) -> WritePart:
    from qmotif.database.models import put_model

    assert run.database is not None
    name, overwrite = run.config.name or _DEFAULT_NAME, run.config.overwrite
    warnings = put_model(run.database, name, model.checksum, model.text(), overwrite, run.guard)
    return WritePart(name=name, write_millis=run.lap(), warnings=warnings)


def _doubts(cases: int, checked: Validation) -> Iterator[str]:
    if cases < _FEW_CASES:
        yield (
            f"{cases} labelled cases are few, so the model and its figures are uncertain. Learn "
            f"again when there are {_FEW_CASES} or more."
        )
    if checked.average_precision <= checked.built_in_average_precision:
        yield "No gain: on unseen labels the model did no better than the built-in one. Keep to that."


def _period(network: Network) -> list[str]:
    times = network.graph.times
    return (
        []
        if times is None
        else [network.scale.spelled(float(t)) for t in (times.min(), times.max())]
    )
