"""A trace in words, for the terminal and the page."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from qmotif.report.isolation import isolated
from qmotif.report.lines import Grid, Line, counted, money
from qmotif.tracing.report import ReachedService, TracedAccount, TraceReport

_SHOWN = 10

Naming = Callable[[TracedAccount], str]
"""How a sentence names an account. The page makes a link of it."""


class Words(NamedTuple):
    paid: str
    stopped: str
    kept: str
    nothing: str
    unseen: str


WORDS = {
    "forward": Words(
        "paid",
        "Reached services",
        "Still held by accounts",
        "backward traces what came in",
        "Last seen going to",
    ),
    "backward": Words(
        "received",
        "Came from services",
        "Began with accounts",
        "forward traces what went out",
        "First seen coming from",
    ),
}


def on_trace(report: TraceReport) -> Iterator[Line]:
    yield headline(report, _called)
    if not report.total:
        return
    words = WORDS[report.direction]
    yield f"{words.stopped}: {part_of(report, report.stopped)}."
    if services := report.services:
        rows = [(_called(s), money(s.amount), s.why) for s in services[:_SHOWN]]
        yield Grid(["service", "amount", "why money stops there"], rows)
        yield from _rest([service.amount for service in services], "other service")
    yield f"{words.kept}: {part_of(report, report.kept)}."
    if holders := report.holders:
        held = [(_called(a), money(a.kept), a.hops) for a in holders[:_SHOWN]]
        yield Grid(["account", "amount", "hops"], held)
        yield from _rest([account.kept for account in holders], "other account")
    yield from _on_letting_go(report)
    yield from remarks(report, _called)


def headline(report: TraceReport, called: Naming) -> str:
    words, named = WORDS[report.direction], report.named
    who = _some(named, called)
    if not report.total:
        nothing = f"In the payments read, {who} {words.paid} nothing."
        if report.configuration["since"] is None and report.configuration["until"] is None:
            return f"{nothing} The direction {words.nothing}."
        return f"{nothing} Widen the period, or turn round: the direction {words.nothing}."
    once = ", counting once what went round" if report.returned else ""
    scope = ""
    if report.from_payments:
        which = (
            f"the {report.from_payments:,} payments" if report.from_payments > 1 else "the payment"
        )
        scope = f" in {which} that you named" + " and from the named accounts" * bool(
            report.from_accounts
        )
    return (
        f"Traced the {money(report.total, report.currency)} that {who} {words.paid}{scope}{once}, "
        "through "
        f"{counted(report.payment_count, 'payment')} and "
        f"{counted(len(report.accounts) - len(named), 'other account')}."
    )


def _on_letting_go(report: TraceReport) -> Iterator[str]:
    options = report.configuration
    if report.let_go_by_min_share:
        yield (
            f"Let go in payments of which under {100 * options['minShare']:g}% is traced: "
            f"{part_of(report, report.let_go_by_min_share)}. A minShare of 0 follows them."
        )
    if report.let_go_by_max_hops:
        yield (
            f"Let go beyond {counted(options['maxHops'], 'hop')}: "
            f"{part_of(report, report.let_go_by_max_hops)}."
        )


def remarks(report: TraceReport, called: Naming) -> Iterator[str]:
    """What else the trace met, and how far the figures can be trusted."""
    if outside := sorted((a for a in report.accounts if a.unseen), key=lambda a: -a.unseen):
        yield (
            f"{WORDS[report.direction].unseen} {counted(len(outside), 'account')} of which the data "
            f"shows only a part: {part_of(report, report.unseen)}. The largest share is "
            f"{money(outside[0].unseen, report.currency)}, of {called(outside[0])}."
        )
    if watched := [account for account in report.accounts if account.watched]:
        yield f"Watched or in a confirmed ring: {_some(watched, called)}."
    if report.returned:
        yield (
            "Traced money went from a named account to a named account, directly or not: "
            f"{money(report.returned, report.currency)} over all its rounds. It is counted once."
        )
    if suspects := report.suspects:
        yield (
            f"Listed on suspicion alone, with 0 received: {counted(len(suspects), 'account')}. "
            "Each follows an account that had traced money and paid more than it is known to have "
            "held, so payments may be missing."
        )
    yield (
        f"These figures follow the rule {report.rule}. Where an account mixes this money with "
        "other money, another rule may give another answer."
    )


def part_of(report: TraceReport, amount: float) -> str:
    if not amount:
        return "nothing"
    return f"{money(amount, report.currency)} ({percent(amount / report.total)})"


def percent(share: float) -> str:
    """Rounding never makes a part look like all or nothing."""
    if 0.999 < share < 1 - 1e-9:
        return "over 99.9%"
    return "under 0.1%" if 0 < share < 0.001 else f"{100 * share:.1f}%".replace(".0%", "%")


def details_of(account: TracedAccount | ReachedService) -> str:
    """What follows its id."""
    details = [isolated(account.name)] if account.name else []
    if isinstance(account, TracedAccount) and account.owner:
        details.append(f"owner {isolated(account.owner)}")
    return f" ({', '.join(details)})" if details else ""


def _called(account: TracedAccount | ReachedService) -> str:
    return isolated(str(account.node)) + details_of(account)


def _some(accounts: list[TracedAccount], called: Naming) -> str:
    names = [called(account) for account in accounts[:_SHOWN]]
    names += [f"{len(accounts) - _SHOWN:,} more"] if accounts[_SHOWN:] else []
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _rest(amounts: list[float], noun: str) -> Iterator[str]:
    if rest := amounts[_SHOWN:]:
        yield f"and {money(sum(rest))} at {counted(len(rest), noun)}."
