"""Teaching the model further, on the user's own cases."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from qmotif.config import Config, job_keys
from qmotif.models.recipe import Recipe
from qmotif.models.saved import SavedModel, built_in
from qmotif.report import WritePart
from qmotif.report.learning import LearnPart, LearnReport, RowsPart, Validation
from qmotif.sinks.files import whole_file
from qmotif.sources.network import Network
from qmotif.stages.bank import bank_of
from qmotif.stages.describing import Description
from qmotif.stages.finder import Finder
from qmotif.stages.labels import labels_of
from qmotif.stages.run import Run
from qmotif.stages.teaching import teach_on_accounts, teach_on_payments
from qmotif.summaries import Grid, Line, on_reading
from qmotif.summaries.lines import counted
from qmotif.tasks.features import needs

__all__ = ["LearnResult", "needs", "perform", "summary"]

_DEFAULT_NAME = "model"
_NOT_RECORDED = ("model", "write", "name", "overwrite", "concurrency")
_FEW_CASES = 20
"""With fewer, a model was clearly worse than with all in the benchmarks, and its check is noisy."""


@dataclass(frozen=True, eq=False)
class LearnResult:
    """A model, and how it did on labels that it had not seen."""

    report: LearnReport = field(repr=False)
    """The counts of labels, and the `validation`."""
    _model: SavedModel = field(repr=False)

    def save(self, path: str | os.PathLike[str] | None) -> None:
        """As JSON, for the option `model`. No path means standard output."""
        with whole_file(None if path is None else Path(path)) as stream:
            stream.write(self._model.text().encode())

    def __repr__(self) -> str:
        return f"<model {self._model.checksum}, from {counted(self.report.case_count, 'case')}>"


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
        warnings=[*bank.warnings, *labels.warnings, *description.warnings],
    )
    report = LearnReport(**dict(counts) | dict(rows) | dict(read), compute_millis=run.lap())
    report = report.plus(rows).plus(counts)
    return LearnResult(report.plus(_store(run, model)) if run.config.write else report, model)


def summary(result: LearnResult) -> Iterator[Line]:
    report, checked = result.report, result.report.validation
    yield from on_reading(report)
    bad = counted(report.bad_count, report.per)
    bad = (
        f"{counted(report.case_count, 'case')} of {bad}"
        if report.per == "payment"
        else f"{bad} labelled 1"
    )
    yield f"Learned from {bad}, {report.clean_count:,} labelled clean, and {report.unlabelled_count:,} unlabelled."
    yield f"On labels that it had not seen, parted {checked.method}:"
    rows = [
        ("learned", checked.average_precision, checked.auc),
        ("built-in", checked.built_in_average_precision, checked.built_in_auc),
        ("random order", checked.chance, None if checked.auc is None else 0.5),
    ]
    cells = [
        (name, *(None if x is None else f"{x:.3f}" for x in figures)) for name, *figures in rows
    ]
    yield Grid(["model", "average precision", "AUC against those labelled clean"], cells)
    if report.past_only:
        yield "The built-in model had the whole period in view, and the learned one only the past."
    yield f"The model's checksum is {report.model_checksum}."
    if report.name is not None:
        yield f"It is stored as {report.name!r}, which the option model can name."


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
