"""A ranked list of rings: clusters of payments that pass money on, scored by the model."""

from collections.abc import Iterator

import numpy as np
from pydantic.alias_generators import to_camel

from qmotif.config import Config
from qmotif.report.lines import Line
from qmotif.report.parts import Record
from qmotif.ring_finding.cases import case_of
from qmotif.ring_finding.listing import Listing
from qmotif.ring_finding.report import Ring, RingsReport
from qmotif.ring_finding.result import RingsResult
from qmotif.ring_finding.search import RingSearch
from qmotif.ring_finding.text import on_rings
from qmotif.sources.network import Needs, Network
from qmotif.stages.bank import Bank, bank_of
from qmotif.stages.model import model_of, read_with
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.flows.rings import FlowRing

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
    return on_rings(result.report, result.rings)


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
