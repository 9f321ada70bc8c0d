"""A ranked list of rings: clusters of payments that pass money on, scored by the model."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from pydantic.alias_generators import to_camel

from qmotif.config import Config
from qmotif.evidence import Ring
from qmotif.report import Record, RingsReport
from qmotif.results import RingsResult
from qmotif.sources.network import Needs, Network
from qmotif.stages.bank import Bank, bank_of
from qmotif.stages.cases import case_of
from qmotif.stages.listing import Listing
from qmotif.stages.model import model_of, read_with
from qmotif.stages.ring_search import RingSearch
from qmotif.stages.run import Run
from qmotif.summaries import Grid, Line, money, on_changes, on_reading, on_storing
from quantum_core.errors import InputError
from quantum_core.flows.rings import LEAST_EXPECTED, FlowRing

_SHOWN = 10
_SERVICES_SHOWN = 3
_FOR_FIXED_MOTIFS = (
    "motif",
    "anchors",
    "match",
    "method",
    "weighting",
    "ordered",
    "k",
    "objective",
    "resolution",
    "normalize",
    "max_size",
)


class Streamed(Record):
    rings: list[Ring]


def needs(config: Config) -> Needs:
    for name in _FOR_FIXED_MOTIFS:
        if getattr(config, name) != Config.model_fields[name].default:
            raise InputError(f"rings cannot honour {to_camel(name)}. Leave it out, or use cluster.")
    return Needs(payments=True)


def perform(run: Run) -> RingsResult:
    model, network = model_of(run), run.read()
    read = read_with(run, network, model)
    listing = _listing(run, network)
    bank = bank_of(run, network)
    search = RingSearch(run, network, bank, model, listing.reach)
    rings = _cases(run, network, bank, listing.choose(search.found))
    part = search.part(rings)
    report = RingsReport(**dict(part) | dict(read)).plus(part)
    rings, report = listing.conclude(rings, report)
    return RingsResult(rings, report, run.origin, network.scale)


def stream(result: RingsResult) -> Streamed:
    return Streamed(rings=result.rings)


def summary(result: RingsResult) -> Iterator[Line]:
    report, rings = result.report, result.rings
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


def _listing(run: Run, network: Network) -> Listing:
    if run.database is None:
        return Listing(run, network)
    from qmotif.monitor.night import Night

    return Night(run, network)


def _cases(run: Run, network: Network, bank: Bank, found: list[FlowRing]) -> list[Ring]:
    graph = network.graph
    rows = np.unique(np.concatenate([np.empty(0, int), *(ring.rows for ring in found)]))
    network.require_named(np.union1d(graph.sources[rows], graph.targets[rows]))
    excerpt = run.source.excerpt(network, rows)
    totals = np.bincount(graph.sources, minlength=graph.size) + np.bincount(
        graph.targets, minlength=graph.size
    )
    return [
        case_of(ring, rank, excerpt, np.searchsorted(rows, ring.rows), totals, bank)
        for rank, ring in enumerate(found, start=1)
    ]
