"""A back-test in words."""

from collections.abc import Iterator

from qmotif.backtests.report import BacktestReport
from qmotif.report.lines import Grid, Line, counted
from qmotif.report.text import on_reading

_SHOWN = 20


def on_backtest(report: BacktestReport) -> Iterator[Line]:
    yield from on_reading(report)
    yield headline(report)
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


def headline(report: BacktestReport) -> str:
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
