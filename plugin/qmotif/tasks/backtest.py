"""How well `rings` finds known cases in the user's own payments. Nothing is written to the source."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.display import html_table
from qmotif.report import Record
from qmotif.report.backtest import BacktestPart, BacktestReport, CaseScore, CutScore, Outcome
from qmotif.sinks.files import write_table
from qmotif.sources.network import Needs
from qmotif.stages.bank import bank_of
from qmotif.stages.labels import of_payments
from qmotif.stages.marking import CUTS, FOUND, Count, Marking
from qmotif.stages.model import model_of, read_with
from qmotif.stages.run import Run
from qmotif.stages.trials import Trial, scenarios_of, trials_of, without_cases
from qmotif.summaries import Grid, Line, on_reading
from qmotif.summaries.lines import counted
from qmotif.tasks import rings
from quantum_core.errors import InputError

_COLUMNS = pl.Schema(
    {"trial": pl.Int64, "case": pl.String, "accounts": pl.Int64, "payments": pl.Int64}
    | {"rank": pl.Int64, "overlap": pl.Float64, "expected": pl.Float64}
)
_CROWDED = 0.25
"""Where more of the payments are planted, the cases change what counts as ordinary."""
_SHOWN = 20


@dataclass(frozen=True, eq=False)
class BacktestResult:
    """What became of each case in each trial."""

    outcomes: list[Outcome]
    """Each has the case's `overlap` with its best listed ring, and `why` if it was missed."""
    report: BacktestReport
    """The `mean_overlap`, the share `found`, the `ordinary_rings`, and each of several `cuts`."""
    source: str
    last: Trial = field(repr=False)

    def to_frame(self) -> pl.DataFrame:
        """A row for each case in each trial: trial, case, accounts, payments, rank, overlap, expected."""
        rows = [[getattr(outcome, name) for name in _COLUMNS] for outcome in self.outcomes]
        return pl.DataFrame(rows, _COLUMNS, orient="row")

    def payments_frame(self) -> pl.DataFrame:
        """The last trial's payments in the order of time: source, target, amount, time and case."""
        network, _, cases, names = self.last
        graph = network.graph
        columns = {
            "source": network.names.gather(graph.sources),
            "target": network.names.gather(graph.targets),
        }
        if graph.amounts is not None:
            columns["amount"] = pl.Series(graph.amounts)
        if graph.times is not None:
            columns["time"] = network.moments(graph.times)
        columns["case"] = pl.Series([*names, None], dtype=pl.String).gather(cases)
        frame = pl.DataFrame(columns)
        return frame if graph.times is None else frame.sort("time", maintain_order=True)

    def write_payments(self, path: str | os.PathLike[str]) -> None:
        """As CSV, or as Parquet if the name says so."""
        write_table(self.payments_frame(), Path(path))

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """The validation page: one file that works offline."""
        from qmotif.sinks.cases.validation import write_validation_page

        scale = self.last.network.scale
        write_validation_page(self.outcomes, self.report, self.source, scale, Path(path))

    def __repr__(self) -> str:
        return f"<back-test: {self.report.found:.0%} of {len(self.outcomes):,} cases found>"

    def _repr_html_(self) -> str:
        frame = pl.DataFrame([dict(case) for case in self.report.cases])
        return html_table(_headline(self.report), frame, self.report.warnings)


class Streamed(Record):
    rows: list[Outcome]
    report: BacktestReport


def needs(config: Config) -> Needs:
    for key in ("write", "accounts"):
        if getattr(config, key):
            raise InputError(f"backtest cannot honour {key}. Leave it out.")
    return rings.needs(config)


def perform(run: Run) -> BacktestResult:
    config, model, network = run.config, model_of(run), run.read()
    if not len(network.graph.sources):
        raise InputError("No payment is left to plant cases among. Check the options.")
    read, bank = read_with(run, network, model), bank_of(run, network)
    labels = of_payments(run, network) if config.has_labels else None
    cuts = sorted({*CUTS, config.max_expected})
    outcomes, counts = list[Outcome](), list[list[Count]]()
    for number, trial in enumerate(trials_of(network, bank, config, labels), start=1):
        marking = Marking(run, trial, model)
        outcomes += marking.outcomes(number)
        counts.append([marking.count(cut) for cut in cuts])
        run.runner.progress("Trials", 1 if config.has_labels else number / config.trials)
    if not outcomes:
        raise InputError("No payment of any case is in view. Lower hiddenShare.")
    if not config.has_labels:
        marking = Marking(run, without_cases(network, bank, config), model)

    record = model.content["taught"]
    taught = {*scenarios_of(config)} & {*record["scenarios"]} | {*record["cases"]}
    overlaps = [outcome.overlap for outcome in outcomes]
    ordinary_rings, ordinary_share = marking.ordinary()
    part = BacktestPart(
        trials=len(counts),
        planted=not config.has_labels,
        mean_overlap=mean(overlaps),
        worst_overlap=min(overlaps),
        found=mean(overlap >= FOUND for overlap in overlaps),
        ordinary_rings=ordinary_rings,
        ordinary_share=ordinary_share,
        cases=list(_by_case(outcomes, taught)),
        cuts=[
            CutScore(
                max_expected=cut,
                rings=listed,
                cases_found=found,
                found=found * len(counts) / len(outcomes),
            )
            for cut, (listed, found) in zip(cuts, np.mean(counts, axis=0).tolist(), strict=True)
        ],
        model_checksum=model.checksum,
        warnings=[
            *bank.warnings,
            *marking.warnings,
            *(labels.warnings if labels else _crowding(trial)),
        ],
    )
    report = BacktestReport(**dict(part) | dict(read), compute_millis=run.lap()).plus(part)
    return BacktestResult(outcomes, report, run.origin, trial)


def stream(result: BacktestResult) -> Streamed:
    return Streamed(rows=result.outcomes, report=result.report)


def summary(result: BacktestResult) -> Iterator[Line]:
    report = result.report
    yield from on_reading(report)
    yield _headline(report)
    worst_first = sorted(report.cases, key=lambda case: case.mean_overlap)
    rows = [
        (
            c.case + "*" * c.taught,
            f"{c.found:.0%}",
            f"{c.mean_overlap:.2f}",
            f"{c.worst_overlap:.2f}",
        )
        for c in worst_first[:_SHOWN]
    ]
    yield Grid(["case", "found", "mean overlap", "worst"], rows)
    if worst_first[_SHOWN:]:
        yield f"Those are the worst {_SHOWN} of {len(worst_first):,}."
    if any(case.taught for case in worst_first[:_SHOWN]):
        yield "* The model was taught on this case or on scenarios of its kind, which flatters it."
    where = "With nothing planted, the list has" if report.planted else "Beside the cases, it lists"
    rings_listed = counted(report.ordinary_rings, "ring")
    yield f"{where} {rings_listed}, with {report.ordinary_share:.1%} of all accounts."


def _headline(report: BacktestReport) -> str:
    cases = sum(case.trials for case in report.cases)
    kind = (
        f"planted cases in {counted(report.trials, 'trial')}"
        if report.planted
        else "labelled cases"
    )
    return (
        f"Found {round(report.found * cases):,} of {cases:,} {kind}. A case and its best listed ring "
        f"overlap by {report.mean_overlap:.2f} on average, and by {report.worst_overlap:.2f} at worst."
    )


def _by_case(outcomes: list[Outcome], taught: set[str]) -> Iterator[CaseScore]:
    overlaps = dict[str, list[float]]()
    for outcome in outcomes:
        overlaps.setdefault(outcome.case, []).append(outcome.overlap)
    for case, own in overlaps.items():
        yield CaseScore(
            case=case,
            trials=len(own),
            found=mean(overlap >= FOUND for overlap in own),
            mean_overlap=mean(own),
            worst_overlap=min(own),
            taught=case in taught,
        )


def _crowding(trial: Trial) -> Iterator[str]:
    share = np.mean(trial.cases >= 0)
    if share > _CROWDED:
        yield (
            f"In the last trial {share:.0%} of the payments were planted, which changes what counts "
            "as ordinary. Give more payments, or fewer scenarios."
        )
