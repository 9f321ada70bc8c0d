"""The case page: a list of rings, and a section for each."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import polars as pl

from qmotif.evidence import Activity, Ring
from qmotif.report import RingsReport
from qmotif.sinks.cases.boxes import Account, Transfer
from qmotif.sinks.cases.frame import write_html
from qmotif.sinks.cases.tables import ring_payments
from qmotif.times import Scale
from quantum_core.flows.rings import LEAST_EXPECTED

_MAIN, _MAIN_SHARE = 5, 0.01
"""So many of a ring's sources, and of its ends, are listed, if they have this share of its amount."""
_PROMINENT, _PROMINENT_SHARE = 3, 0.05
"""So many of each have a box of their own, if they have this share of the ring's amount."""
_LINES, _LETTERS = 20, 50
"""A printed page has room for so many lines of tables, each with so many letters of ids and names."""


class Share(NamedTuple):
    node: Any
    name: str | None
    amount: float


class Shares(NamedTuple):
    """The largest first."""

    main: list[Share]
    others: list[Share]


class Case(NamedTuple):
    ring: Ring
    accounts: list[Account]
    transfers: list[Transfer]
    sources: Shares
    ends: Shares
    table: pl.DataFrame
    short: bool
    """Whether its full tables fit on its printed page, and so stand open."""


def write_page(
    rings: list[Ring], report: RingsReport, source: str, scale: Scale, path: Path
) -> None:
    cases = [_case(ring, scale) for ring in rings]
    write_html(
        "page.html", path, report, scale, rings=rings, cases=cases, source=source, odds=_odds
    )


def write_records(
    rings: list[Ring],
    records: Mapping[int, Any],
    source: str,
    scale: Scale,
    path: Path,
    notes: list[str],
) -> None:
    """The page of stored rings. `records` has the state and the history of each, by its id."""
    report = SimpleNamespace(configuration={}, columns={}, warnings=notes)
    values = {"rings": rings, "cases": [_case(ring, scale) for ring in rings], "records": records}
    write_html("records.html", path, report, scale, source=source, odds=_odds, **values)


def _case(ring: Ring, scale: Scale) -> Case:
    activity = dict(zip(ring.members, ring.activity, strict=True))
    sources = _shares((node, part, part.put_in) for node, part in activity.items())
    ends = _shares((node, part, part.kept) for node, part in activity.items())
    least = _PROMINENT_SHARE * (ring.amount or 0)
    largest = sources.main[:_PROMINENT] + ends.main[:_PROMINENT]
    prominent = {share.node for share in largest if share.amount >= least}
    accounts = [
        Account(node, role, activity[node].name, node in prominent or role == "hub")
        for node, role in ring.members.items()
    ]
    transfers = [Transfer(p.source, p.target, p.amount) for p in ring.payments]
    return Case(
        ring, accounts, transfers, sources, ends, ring_payments([ring], scale), _is_short(ring)
    )


def _is_short(ring: Ring) -> bool:
    rows: list[tuple[object, ...]] = [
        *zip(ring.members, (part.name for part in ring.activity), strict=True),
        *((p.source, p.source_name, p.target, p.target_name, p.payment_id) for p in ring.payments),
    ]
    letters = (sum(len(str(cell or "")) for cell in row) for row in rows)
    return sum(1 + count // _LETTERS for count in letters) <= _LINES


def _shares(parts: Iterable[tuple[Any, Activity, float | None]]) -> Shares:
    shares = [Share(node, part.name, amount) for node, part, amount in parts if amount]
    shares.sort(key=lambda share: -share.amount)
    least = _MAIN_SHARE * sum(share.amount for share in shares)
    count = max(1, sum(share.amount >= least for share in shares[:_MAIN]))
    return Shares(shares[:count], shares[count:])


def _odds(expected: float) -> str:
    """Far below one, only the power of ten means anything."""
    if expected <= LEAST_EXPECTED:
        return f"under {LEAST_EXPECTED:.0e}".replace("e-0", "e-")
    if expected >= 10:
        return f"{float(f'{expected:.2g}'):,.0f}"
    return f"{expected:.2g}" if expected >= 0.001 else f"{expected:.0e}".replace("e-0", "e-")
