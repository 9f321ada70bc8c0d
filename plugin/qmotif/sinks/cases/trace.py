"""The page of a trace."""

from pathlib import Path

from qmotif.config.times import Scale
from qmotif.report.lines import counted
from qmotif.sinks.cases.boxes import Account
from qmotif.sinks.cases.charts import percentages
from qmotif.sinks.cases.flows import MOST_PAYMENTS, Subject, flow_data, most_each
from qmotif.sinks.cases.frame import write_html
from qmotif.sinks.cases.packing import Data
from qmotif.sinks.cases.prose import linked, marked
from qmotif.sinks.cases.register import Register
from qmotif.tracing.report import TracedAccount, TracedPayment, TraceReport
from qmotif.tracing.text import WORDS, details_of, headline, remarks
from quantum_core.flows.passes import Order

_PROMINENT, _PROMINENT_SHARE = 3, 0.05
"""So many of the named accounts, and of the ends, have a box of their own, if they have this share."""
_ORDERS: dict[str, Order] = {"fifo": "fifo", "lifo": "lifo"}
"""The other rules match no single payments, or as `auto` does."""


def write_trace_page(
    report: TraceReport, payments: list[TracedPayment], source: str, scale: Scale, path: Path
) -> None:
    register, most = Register(), most_each([len(payments)])

    def called(account: TracedAccount) -> str:
        return marked(register.number(account.node), details_of(account))

    backward = report.direction == "backward"
    question = "Where the money came from" if backward else "Where the money went"
    flow = flow_data(_subject(report, payments), most, register, scale) | {
        "question": question,
        "backward": backward,
        "headline": linked(headline(report, called)),
        "remarks": [linked(remark) for remark in remarks(report, called)],
        "total": report.total,
        "fates": _fates(report),
        "named": [register.number(account.node) for account in report.named],
        "services": [(register.number(s.node), s.amount, s.why) for s in report.services],
    }
    write_html(
        "trace.html",
        path,
        report,
        {"kind": "trace", "source": source, "dated": scale.dated, "flows": [flow]},
        register,
        source=source,
        question=question,
        headline=headline(report, lambda account: f"{account.node}{details_of(account)}"),
        left_out=max(0, len(payments) - most),
        most=MOST_PAYMENTS,
    )


def _subject(report: TraceReport, payments: list[TracedPayment]) -> Subject:
    backward, reached = report.direction == "backward", report.accounts
    ends = sorted(reached, key=lambda account: -account.kept)[:_PROMINENT]
    large = [account for account in ends if account.kept >= _PROMINENT_SHARE * report.total]
    prominent = {account.node for account in large + report.named[:_PROMINENT]}
    figures = {
        "Paid" if backward else "Received": [account.received for account in reached],
        "Began here" if backward else "Kept": [account.kept for account in reached],
    }
    further = {
        "Let go": [account.let_go for account in reached],
        "Unseen": [account.unseen for account in reached],
        "Suspected": [account.suspected for account in reached],
    }
    return Subject(
        [
            Account(a.node, _role(a, backward), a.name, a.node in prominent, a.owner, a.watched)
            for a in reached
        ],
        figures=figures | {name: amounts for name, amounts in further.items() if any(amounts)},
        counts={"Hops": [account.hops for account in reached]},
        starts=[not account.hops for account in reached],
        payments=payments,
        currency=report.currency,
        parts={
            "traced": [payment.traced for payment in payments],
            "suspected": [payment.suspected for payment in payments],
        },
        order=_ORDERS.get(report.rule, "auto"),
    )


def _fates(report: TraceReport) -> list[Data]:
    """Where all of the money went, or came from."""
    words, options = WORDS[report.direction], report.configuration
    thin = f"Let go in payments of which under {100 * options['minShare']:g}% is traced (minShare)"
    far = f"Let go beyond {counted(options['maxHops'] or 0, 'hop')} (maxHops)"
    every = {
        "stopped": (words.stopped, report.stopped),
        "kept": (words.kept, report.kept),
        "unseen": (f"{words.unseen} accounts that are seen only in part", report.unseen),
        "thin": (thin, report.let_go_by_min_share),
        "far": (far, report.let_go_by_max_hops),
    }
    fates = {kind: fate for kind, fate in every.items() if fate[1]}
    if not fates:
        return []
    shares = percentages([amount for _, amount in fates.values()])
    return [
        {"kind": kind, "words": text, "amount": amount, "share": share}
        for (kind, (text, amount)), share in zip(fates.items(), shares, strict=True)
    ]


def _role(account: TracedAccount, backward: bool) -> str:
    if account.service:
        return "service"
    if not account.hops:
        return "destination" if backward else "origin"
    if not account.received:
        return "suspected"
    if account.unseen:
        return "external"
    if 2 * account.kept > account.received:
        return "origin" if backward else "destination"
    return "intermediary"
