"""The list of rings, and what is news about them, in words."""

from collections import Counter
from collections.abc import Iterator

from qmotif.report.lines import Grid, Line, money
from qmotif.report.text import on_reading, on_storing
from qmotif.ring_finding.report import Ring, RingsReport
from quantum_core.flows.rings import LEAST_EXPECTED

_SHOWN = 10
_SERVICES_SHOWN = 3

_IDS_SHOWN = 8


def on_changes(report: RingsReport) -> Iterator[str]:
    """Says nothing if no earlier run is stored."""
    others = {
        "gone": report.gone_rings,
        "back": report.returned_rings,
        "merged into others": report.merged_rings,
        "split off": report.split_rings,
        "silenced": report.silenced_rings,
    }
    all_new = len(report.new_rings) == report.ring_count
    if all_new and not (any(others.values()) or report.kept_rings or report.rings_held_back):
        return
    parts = [_counted(report.new_rings, "new"), _counted(report.grown_rings, "grown")]
    parts += [_counted(ids, word) for word, ids in others.items() if ids or word == "gone"]
    yield f"Rings since the last run: {', '.join(parts)}."
    if report.kept_rings:
        yield f"Not found in this period: {_counted(report.kept_rings, 'kept until reviewed')}."
    if report.carried_rings:
        yield f"With payments from earlier runs: {_counted(report.carried_rings, 'shown whole')}."
    if report.rings_held_back:
        yield f"Not listed: {report.rings_held_back:,} that crept over the cut with no new payment."
    queue = f"Rings that need review: {report.rings_to_review:,}."
    if elsewhere := report.rings_to_review_elsewhere:
        queue += f" This result lacks {elsewhere:,} of them; `qmotif export` gives all."
    yield queue


def _counted(ids: list[int], word: str) -> str:
    if not 0 < len(ids) <= _IDS_SHOWN:
        return f"{len(ids):,} {word}"
    return f"{len(ids)} {word} (ring{'s' * (len(ids) > 1)} {', '.join(map(str, sorted(ids)))})"


def on_rings(report: RingsReport, rings: list[Ring]) -> Iterator[Line]:
    yield from on_reading(report)
    yield from _on_services(report)
    if not rings:
        yield from _on_no_ring(report)
    else:
        kinds = Counter(ring.typology for ring in rings).most_common()
        yield f"Rings: {', '.join(f'{n} {kind}' for kind, n in kinds)}. The first:"
        rows = [
            (r.ring_id, r.typology, len(r.members), len(r.payments), money(r.amount), _odds(r))
            for r in rings[:_SHOWN]
        ]
        yield Grid(["ring", "typology", "accounts", "payments", "amount", "expected"], rows)
        yield "Expected is the model's odds against a ring. It ranks, and is no measured rate."
        yield f"Ring {rings[0].ring_id}: {rings[0].reason}"
    yield from (f"{answer.node}: {answer.why}" for answer in report.accounts)
    yield from on_changes(report)
    yield from on_storing(report, report)


def _odds(ring: Ring) -> float | str:
    return ring.expected if ring.expected > LEAST_EXPECTED else f"< {LEAST_EXPECTED:g}"


def _on_services(report: RingsReport) -> Iterator[Line]:
    if report.services:
        shown = ", ".join(str(service.node) for service in report.services[:_SERVICES_SHOWN])
        more = len(report.services) - _SERVICES_SHOWN
        rest = f" and {more:,} more" if more > 0 else ""
        yield f"Services, where money stops: {shown}{rest}. The report's services says why."


def _on_no_ring(report: RingsReport) -> Iterator[Line]:
    options = report.configuration
    kind = "No ring of those typologies" if options["typologies"] else "No ring"
    large = " that moves minRingAmount" if options["minRingAmount"] else ""
    if options["accounts"]:
        return
    if options["top"] or not report.instance_count:
        yield f"{kind}{large} was found, however weak. A ring takes three pairs of accounts."
    else:
        cut = f"is within maxExpected {options['maxExpected']:g}"
        yield f"{kind}{large} {cut}. --top 20 lists the best all the same."
    if report.services and options["detectServices"]:
        yield "If a service above may be a scheme's own hub, try --no-detect-services."
