"""How well `rings` finds known cases in the user's own payments. Nothing is written to the source."""

from collections.abc import Iterator
from statistics import mean

import numpy as np

from qmotif.backtests.marking import CUTS, FOUND, Count, Marking
from qmotif.backtests.report import BacktestPart, BacktestReport, CaseScore, CutScore, Outcome
from qmotif.backtests.result import BacktestResult
from qmotif.backtests.text import on_backtest
from qmotif.backtests.trials import Trial, scenarios_of, trials_of, without_cases
from qmotif.config import Config
from qmotif.learning.labels import of_payments
from qmotif.report.lines import Line
from qmotif.report.parts import Record
from qmotif.sources.network import Needs
from qmotif.stages.bank import bank_of
from qmotif.stages.model import model_of, read_with
from qmotif.stages.run import Run
from qmotif.tasks import rings
from quantum_core.errors import InputError

_CROWDED = 0.25
"""Where more of the payments are planted, the cases change what counts as ordinary."""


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
    return on_backtest(result.report)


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
