"""Holding back the alerts of a pattern that an analyst has dismissed until some date."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from qmotif.monitor.tracking import Listed, Quiet, Tracked

MARKED = 1.5
"""By this factor a silenced ring's amount, or its number of accounts, must rise to raise it.

It is as much as any ring can gain unseen, from older payments that join it.
"""


class Size(NamedTuple):
    amount: float | None
    accounts: frozenset[Any]

    def outgrows(self, quiet: Quiet) -> bool:
        is_larger = self.amount is not None and self.amount > MARKED * (quiet.amount or 0)
        return is_larger or len(self.accounts) > MARKED * quiet.accounts


def hushed(
    entry: Listed, size: Size, before: Tracked | None, patterns: Iterable[tuple[Quiet, Size]]
) -> Listed:
    """The entry without its news if that must wait, or with the news that has waited long enough.

    `patterns` are the silenced rings. A new ring among the accounts of one is that pattern again.
    """
    ring, quiet = entry.ring, entry.ring.quiet
    if before is None and entry.news == "new":
        alike = (q for q, pattern in patterns if size.accounts <= pattern.accounts)
        quiet = next((q for q in alike if not size.outgrows(q)), None)
    news = entry.news or ring.silenced
    if news is None:
        return entry
    is_waiting = entry.takes_in_unreviewed or (before is not None and before.needs_review)
    if quiet is None or is_waiting or size.outgrows(quiet):
        has_grown = ring.has_grown or news == "grown"
        raised = replace(ring, needs_review=True, has_grown=has_grown, silenced=None)
        return entry._replace(ring=raised, news=news)
    has_grown = before is not None and before.has_grown
    silenced = ring.silenced or news
    ring = replace(ring, needs_review=False, has_grown=has_grown, silenced=silenced, quiet=quiet)
    return entry._replace(ring=ring, news=None, is_silenced=entry.news is not None)
