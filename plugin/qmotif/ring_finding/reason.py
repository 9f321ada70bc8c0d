"""A ring in a few sentences. Every figure comes from its tally or its payments."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from statistics import median, median_low
from typing import Any

from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from qmotif.config.times import Scale
from qmotif.report.isolation import isolated
from qmotif.report.lines import counted, money, odds
from qmotif.ring_finding.report import Ring
from qmotif.ring_finding.tally import Entry

OF_EQUALS = ("cycle", "group")
"""In these typologies money goes round, and may be paid many times over."""
_MOST_NAMED = 3
"""More accounts than this make a sentence hard to read. The page lists the others."""
_WORTH_NAMING = 0.05
"""An account with a smaller share of the money is named only if none has more."""
_ALIKE = 1.25
"""Amounts within this ratio are worth pointing out, as a sum split to stay under a limit is."""
_EVIDENCE = {
    "passes": "how money is passed on",
    "fans": "how payments bunch at one account",
    "repeats": "how its pairs pay",
    "loops": "how its accounts are linked",
    "amounts": "the size of its sums",
    "focus": "how closely its payments belong together",
    "threshold": "its sums just under the reporting threshold",
    "learned": "its likeness to your own cases",
    "watch": "the watch-list",
}


def reason_of(ring: Ring, tally: Mapping[Any, Entry], hub: Entry | None, scale: Scale) -> str:
    """Its shape, who put in how much, through how many accounts and how fast, and where it ended."""
    entries = list(tally.values())
    own = [entry for entry in entries if not entry.is_outside]
    outside = [entry for entry in entries if entry.is_outside]
    by_date = scale.has_dates_only(payment.time for payment in ring.payments)
    sentences = [
        _on_hub(ring, hub) if hub else _on_cycles(ring, tally),
        _on_sources(ring, own),
        _on_outside(ring, outside, "came from"),
        _on_passing(entries, scale, by_date),
        _on_owners(entries),
        _on_payments(ring, scale, by_date),
        _on_ends(ring, own, is_all=not outside),
        _on_outside(ring, outside, "went to"),
        _on_watched(ring, tally),
        _on_odds(ring),
    ]
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in sentences if text)


def _on_hub(ring: Ring, hub: Entry) -> str:
    if hub.payments == len(ring.payments) and not (hub.payers and hub.payees):
        return ""  # Of a plain fan, the other sentences say it all.
    got, paid = (f" {_sum(ring, a)}" if ring.amount else "" for a in (hub.received, hub.paid))
    deeds = []
    if hub.payers:
        deeds.append(f"was paid{got} by {counted(len(hub.payers), 'account')}")
    if hub.payees:
        deeds.append(f"paid{paid}{' to' if paid else ''} {counted(len(hub.payees), 'account')}")
    return f"{_called(hub)} {' and '.join(deeds)}"


def _on_cycles(ring: Ring, tally: Mapping[Any, Entry]) -> str:
    """Of the most accounts that all lead to one another, through no service."""
    if ring.typology not in OF_EQUALS:
        return ""
    number = {node: i for i, node in enumerate(tally)}
    arcs = [(number[p.source], number[p.target]) for p in ring.payments]
    stops = {number[node] for node, entry in tally.items() if entry.service}
    times_paid = Counter(arc for arc in arcs if arc[1] not in stops and arc[0] != arc[1])
    if not times_paid:
        return ""
    ends = tuple(zip(*times_paid, strict=True))
    matrix = coo_array((list(times_paid.values()), ends), shape=(len(number), len(number)))
    parts = connected_components(matrix, connection="strong")[1].tolist()
    ((largest, size),) = Counter(parts).most_common(1)
    counts = [n for (a, b), n in times_paid.items() if parts[a] == parts[b] == largest]
    if size == 1:
        return ""
    accounts = f"{size:,} accounts paid one another"
    if len(counts) > size:
        return f"{accounts}, along {len(counts):,} of the {size * (size - 1):,} possible links"
    least, most = min(counts), max(counts)
    often = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    return f"{accounts} in a cycle" + (f", {often} times at each hop" if most > 1 else "")


def _on_sources(ring: Ring, entries: list[Entry]) -> str:
    if not ring.amount:
        beginnings = [entry for entry in entries if entry.begins]
        return f"the money began at {_some(beginnings)}" if beginnings else ""
    sources = [entry for entry in entries if entry.put_in]
    if not sources:
        return ""
    total = f"{_some(sources)} put in {_sum(ring, sum(entry.put_in for entry in sources))}"
    if len(sources) == 1:
        return total
    return f"{total}: {_listed(list(_shares(ring, sources, lambda entry: entry.put_in, 'from')))}"


def _on_passing(entries: list[Entry], scale: Scale, by_date: bool) -> str:
    passing = [entry for entry in entries if entry.passes]
    if not passing:
        return ""
    text = f"money passed through {counted(len(passing), 'account')}"
    waits = [entry.wait for entry in passing if entry.wait is not None]
    if waits and by_date:
        days = scale.days(median_low(waits))
        when = {0: "the same day", 1: "by the next day"}.get(days, f"within {days:,} days")
        who = "which" if len(passing) == 1 else "of which at least half"
        return f"{text}, {who} paid {when}" if len(waits) == len(passing) else text
    if not waits or not median(waits):
        return text
    wait = "a wait" if len(waits) == 1 else "a median wait"
    return f"{text}, after {wait} of about {scale.duration(median(waits))}"


def _on_owners(entries: list[Entry]) -> str:
    owners = list(
        dict.fromkeys(entry.owner for entry in entries if entry.owner and entry.is_funded)
    )
    if not owners:
        return ""
    names = [isolated(owner) for owner in owners]
    who = (
        _listed(names)
        if len(owners) <= _MOST_NAMED
        else f"{names[0]} and {len(owners) - 1:,} others"
    )
    return f"money came in on one account and left from another of the same owner: {who}"


def _on_span(span: float, scale: Scale, by_date: bool) -> str:
    if not by_date:
        return f"took about {scale.duration(span)}" if span else "bear the same time"
    days = scale.days(span)
    return f"ran over {days + 1:,} calendar days" if days else "bear the same date"


def _on_payments(ring: Ring, scale: Scale, by_date: bool) -> str:
    facts = []
    if ring.first_time is not None and ring.last_time is not None:
        facts.append(_on_span(ring.last_time - ring.first_time, scale, by_date))
    amounts = [payment.amount or 0 for payment in ring.payments]
    if ring.amount and max(amounts) <= _ALIKE * min(amounts):
        least, most = _sum(ring, min(amounts)), _sum(ring, max(amounts))
        facts.append(f"were each {least}" if least == most else f"were each {least} to {most}")
    if ring.amount and ring.typology in OF_EQUALS:
        facts.insert(0, f"came to {_sum(ring, math.fsum(amounts))}")
    return f"the {len(amounts):,} payments {_listed(facts)}" if facts and amounts[1:] else ""


def _on_ends(ring: Ring, entries: list[Entry], is_all: bool) -> str:
    """`is_all` says that there are no other members."""
    ends = [entry for entry in entries if (entry.kept if ring.amount else entry.ends)]
    if not ends:
        return ""
    if not ring.amount:
        return f"the money ended at {_some(ends)}"
    if len(ends) == 1 and is_all:
        return f"all the money ended at {_called(ends[0])}"
    shares = _listed(list(_shares(ring, ends, lambda entry: entry.kept, "at")))
    return f"{'the' if is_all else 'within the bank, the'} money ended with {shares}"


def _on_outside(ring: Ring, outside: list[Entry], way: str) -> str:
    """Their other payments are not seen, so nothing can be said to begin or end there."""
    parts = {id(e): e.put_in if way == "came from" else e.kept for e in outside}
    accounts = [entry for entry in outside if parts[id(entry)]]
    if not accounts:
        return ""
    return f"a sum of {_sum(ring, sum(parts.values()))} {way} {_some(accounts)}, outside the bank"


def _on_watched(ring: Ring, tally: Mapping[Any, Entry]) -> str:
    if not ring.watched:
        return ""
    verb = "is" if len(ring.watched) == 1 else "are"
    watched = [tally[node] for node in ring.watched]
    who = _listed(list(map(_called, watched))) if len(watched) <= _MOST_NAMED else _some(watched)
    return f"{who} {verb} on a watch-list or in a confirmed ring"


def _on_odds(ring: Ring) -> str:
    parts = sorted(ring.breakdown, key=lambda part: -ring.breakdown[part])
    main = [_EVIDENCE[p] for p in parts[:2] if p in _EVIDENCE and ring.breakdown[p] > 0]
    why = f", and what counts most is {_listed(main)}" if main else ""
    return f"the model puts its odds at {odds(ring.expected)}{why}"


def _shares(
    ring: Ring, entries: list[Entry], amount_of: Callable[[Entry], Decimal], preposition: str
) -> Iterator[str]:
    """The largest parts of the ring's amount by name, and then the rest."""
    first, *others = ranked = sorted(entries, key=amount_of, reverse=True)
    least = _WORTH_NAMING * (ring.amount or 0)
    named = [first, *(entry for entry in others if amount_of(entry) >= least)][:_MOST_NAMED]
    rest = ranked[len(named) :]
    for entry in ranked if len(rest) == 1 else named:
        yield f"{_sum(ring, amount_of(entry))} {preposition} {_called(entry)}"
    if len(rest) > 1:
        yield f"{_sum(ring, sum(map(amount_of, rest)))} {preposition} {len(rest):,} other accounts"


def _some(entries: list[Entry]) -> str:
    return _called(entries[0]) if len(entries) == 1 else counted(len(entries), "account")


def _called(entry: Entry) -> str:
    """With a word before it, since an id may look like a count."""
    details = [isolated(entry.name)] if entry.name else []
    details += [f"owned by {isolated(entry.owner)}"] if entry.owner else []
    name = f" ({', '.join(details)})" if details else ""
    return f"{'service' if entry.service else 'account'} {isolated(str(entry.node))}{name}"


def _sum(ring: Ring, amount: float | Decimal) -> str:
    return money(float(amount), ring.currency)


def _listed(parts: list[str]) -> str:
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else parts[0]
