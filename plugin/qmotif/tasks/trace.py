"""Where the money of some accounts went, or where it came from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from pydantic.alias_generators import to_camel

from qmotif.config import Config
from qmotif.config.database import BANK_OPTIONS
from qmotif.registry import TASKS
from qmotif.report.lines import Line
from qmotif.report.parts import Record
from qmotif.report.reading import ReadPart
from qmotif.report.text import on_reading
from qmotif.sources.books import Books, WholeBooks
from qmotif.sources.network import Needs, Network
from qmotif.stages.bank import Bank, bank_of
from qmotif.stages.run import Run
from qmotif.tracing.following import Followed, follow_money
from qmotif.tracing.report import ReachedService, TracedAccount, TraceReport
from qmotif.tracing.result import TraceResult
from qmotif.tracing.starts import Starts, starts_of
from qmotif.tracing.text import on_trace
from quantum_core.errors import InputError, TooLargeError

_HARMLESS = ("Machines", "random_seed", "force")
_MOST_STREAMED = 500_000
"""Payments. Their element ids are stored on the job node, in one transaction."""


class _Ids(Record):
    element_ids: list[str]


class Streamed(Record):
    payments: list[list[_Ids]]
    """For each of the report's accounts, those that reached it."""


def needs(config: Config) -> Needs:
    honoured = {*TASKS["trace"].options, *_HARMLESS} - {"previous"}
    for name, field in Config.model_fields.items():
        if not honoured & {name, field.title} and getattr(config, name) != field.default:
            raise InputError(f"trace cannot honour {to_camel(name)}. Leave it out.")
    return Needs(payments=True)


def require_starts(config: Config, names: Sequence[object]) -> None:
    if not names and not config.from_payment:
        raise InputError("trace needs at least one account, or fromPayment (--from-payment).")
    if ignored := [name for name in names if str(name) in config.ignore_nodes]:
        raise InputError(f"ignoreNodes leaves out {ignored[0]!r}, which is to be traced. Drop one.")


def perform(run: Run, *names: object) -> TraceResult:
    require_starts(run.config, names)
    # Who is a hub shows only in all of its payments, also those that the money does not reach.
    whole = run.read() if run.database is None or run.config.max_degree is not None else None
    read_millis = run.lap()
    starts = starts_of(run, whole, names)
    books = _books(run, whole, starts)
    followed = follow_money(books, starts.accounts, run.config, payments=starts.payments)
    network, reach = followed.network, followed.reach
    network.require_named(reach.accounts)
    excerpt = books.excerpt(network, np.sort(reach.rows))
    report = report_of(run, starts, followed, excerpt, run.read_part(network))
    report.read_millis, report.compute_millis = read_millis, report.read_millis
    if whole is None:  # The rounds are nearly all reading.
        report.read_millis, report.compute_millis = read_millis + report.compute_millis, 0
    return TraceResult(report, run.origin, excerpt, reach)


def stream(result: TraceResult) -> Streamed:
    if result.report.payment_count > _MOST_STREAMED:
        raise TooLargeError(
            f"The trace has {result.report.payment_count:,} payments, and a job holds "
            f"{_MOST_STREAMED:,}. Follow fewer with minShare or maxHops, or use the command line."
        )
    backward, reached = result.report.direction == "backward", defaultdict(list)
    for payment in result.payments:
        taker = payment.source if backward else payment.target
        reached[str(taker)].append(_Ids(element_ids=payment.element_ids))
    return Streamed(payments=[reached[str(account.node)] for account in result.accounts])


def summary(result: TraceResult) -> Iterator[Line]:
    yield from on_trace(result.report)
    yield from on_reading(result.report)


def _books(run: Run, whole: Network | None, starts: Starts) -> Books:
    if whole is not None:
        return WholeBooks(run.source, whole)
    assert run.database is not None
    from qmotif.sources.neo4j.books import DatabaseBooks
    from qmotif.sources.neo4j.source import DatabaseSource

    books = DatabaseBooks(run.database, run.config, run.runner)
    assert isinstance(run.source, DatabaseSource)
    books.notes = run.source.notes
    if len(starts.payments):
        books.fetch(starts.payments)
    return books


def report_of(
    run: Run, starts: Starts, followed: Followed, excerpt: Network, read: ReadPart
) -> TraceReport:
    config, trail = run.config, followed.reach.trail
    bank = bank_of(run, followed.network) if _knows_bank(config) else None
    accounts = _accounts(followed, config.direction == "backward", bank)
    reasons = map(followed.services.get, followed.network.ids[followed.reach.accounts].tolist())
    services = [
        ReachedService(node=account.node, why=why, amount=account.kept, name=account.name)
        for account, why in zip(accounts, reasons, strict=True)
        if why
    ]
    currencies = excerpt.details.get_column("currency", default=pl.Series()).unique()
    read.warnings += followed.warnings + (bank.warnings if bank else [])
    read.reading_notes += starts.notes
    return TraceReport(
        **dict(read),
        from_payments=len(starts.payments),
        from_accounts=len(np.unique(starts.accounts)),
        unseen=sum(account.unseen for account in accounts),
        direction=config.direction,
        rule=config.rule,
        currency=currencies[0] if len(currencies) == 1 and not config.rates else None,
        total=trail.fresh.sum(),
        kept=sum(account.kept for account in accounts if not account.service),
        stopped=sum(service.amount for service in services),
        let_go_by_min_share=trail.too_thin.sum(),
        let_go_by_max_hops=trail.too_far.sum(),
        returned=trail.received[trail.hops == 0].sum(),
        payment_count=len(followed.reach.rows),
        services=sorted(services, key=lambda service: -service.amount),
        accounts=sorted(accounts, key=lambda account: (account.hops, -account.received)),
    )


def _knows_bank(config: Config) -> bool:
    return any(getattr(config, name) for name in BANK_OPTIONS)


def _accounts(followed: Followed, backward: bool, bank: Bank | None) -> list[TracedAccount]:
    network, reach = followed.network, followed.reach
    graph, trail, accounts = network.graph, reach.trail, reach.accounts
    takers = (graph.sources if backward else graph.targets)[reach.rows]
    texts = {"node": network.names, "name": network.nodes.titles, "element_id": network.element_ids}
    figures = {
        "hops": trail.hops,
        "received": trail.received,
        "kept": trail.kept,
        "service": np.isin(network.ids[accounts], list(followed.services)),
        "suspected": np.bincount(takers, trail.suspected, graph.size)[accounts],
        "let_go": trail.too_thin + trail.too_far,
    }
    if bank is not None:
        figures["watched"] = (bank.watched | bank.confirmed)[accounts]
    if bank is not None and bank.internal is not None:
        is_outside = ~bank.internal[accounts] & ~figures["service"]
        figures |= {"unseen": trail.kept * is_outside, "kept": trail.kept * ~is_outside}
    columns = {field: column.tolist() for field, column in figures.items()}
    if bank is not None:
        columns["owner"] = [None if n < 0 else bank.owner_names[n] for n in bank.owners[accounts]]
    columns |= {f: text.gather(accounts).to_list() for f, text in texts.items() if text is not None}
    rows = zip(*columns.values(), strict=True)
    return [TracedAccount(**dict(zip(columns, row, strict=True))) for row in rows]
