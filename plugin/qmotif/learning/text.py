"""Features, scores and a learned model, in words."""

from collections.abc import Iterator

import polars as pl

from qmotif.learning.report import (
    FeaturesReport,
    LearnReport,
)
from qmotif.report.lines import Grid, Line, counted
from qmotif.report.text import on_reading

_LIKELY = 0.5


def on_features(report: FeaturesReport) -> Iterator[Line]:
    yield from on_reading(report)
    view = "the payments up to its own time" if report.past_only else "the whole period"
    yield f"{len(report.features):,} features for each of {counted(report.row_count, report.per)}, from {view}."
    if report.name is not None:
        changed = counted(report.node_properties_written + report.relationships_updated, "list")
        yield f"Stored as {report.name!r}, in the property {report.write_property}: {changed} changed."


def on_scores(report: FeaturesReport, scores: pl.LazyFrame) -> Iterator[Line]:
    yield from on_reading(report)
    likely = scores.select((pl.col("score") >= _LIKELY).sum()).collect(engine="streaming").item()
    yield (
        f"Scored {counted(report.row_count, report.per)} with the model {report.model_checksum}. "
        f"{likely:,} have a chance of {_LIKELY} or more."
    )


def on_learning(report: LearnReport) -> Iterator[Line]:
    checked = report.validation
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
