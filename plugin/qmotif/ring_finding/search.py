"""Running the search for rings on a network, and saying what it went by and left out."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from qmotif.config.times import Scale
from qmotif.learning.describing import find_rings
from qmotif.models.saved import SavedModel
from qmotif.monitor.tracking import Cut
from qmotif.report.lines import counted
from qmotif.report.parts import Service
from qmotif.ring_finding.finder import Finder
from qmotif.ring_finding.report import AccountAnswer, Ring, RingsPart
from qmotif.ring_finding.standing import business_of, standing_of
from qmotif.sources.network import Network
from qmotif.stages.bank import Bank
from qmotif.stages.run import Run
from qmotif.stages.services import Services
from quantum_core.flows.constants import CONSTANTS
from quantum_core.flows.rings import FlowRing
from quantum_core.flows.yardstick import extremes
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.memory import release_freed

_TWO_MONTHS = 62 * 86_400
_RINGS_AN_ACCOUNT = 3


class Extent(NamedTuple):
    """The least and the greatest of the times and of the amounts, where there are any."""

    times: Array | None
    amounts: Array | None
    scale: Scale
    has_history: bool


class RingSearch:
    """Keeps what the search found, and lets go of its arrays, which are as large as the network."""

    def __init__(self, run: Run, network: Network, bank: Bank, model: SavedModel, cut: Cut) -> None:
        self._config, self._network, self._bank = run.config, network, bank
        asked = list(dict.fromkeys(run.config.accounts))
        accounts = network.positions(run.source.locate(asked)).tolist() if asked else []
        self._asked = dict(zip(asked, accounts, strict=True))
        """The accounts that were asked about. One that is in no payment read is -1."""
        self._model = model
        self.found: list[FlowRing] = []
        """The best first. With `accounts`, the best few of each, wherever the list would end."""
        self._instance_count = 0
        self._cut_short: dict[str, int] = {}
        self._business: dict[int, str] = {}
        self._services = self._search(run, Finder(run, network, bank), cut)
        release_freed()

    def part(self, rings: list[Ring]) -> RingsPart:
        graph = self._network.graph
        times, amounts = (
            extremes(column) if column is not None and len(column) else None
            for column in (graph.times, graph.amounts)
        )
        extent = Extent(times, amounts, self._network.scale, len(self._network.history) > 0)
        part = search_part(
            self._model,
            rings,
            extent if len(graph.sources) else None,
            self._instance_count,
            self._cut_short,
            self._services.listed(),
            self._services.warnings(),
        )
        part.accounts = [self._answer(name, at, rings) for name, at in self._asked.items()]
        part.warnings += self._bank.warnings
        return part

    def _search(self, run: Run, finder: Finder, cut: Cut) -> Services:
        finding = find_rings(run, self._network, finder, self._model)
        if finding is None:
            return finder.services
        accounts = [account for account in self._asked.values() if account >= 0]
        if self._asked:
            most = cut.top or _RINGS_AN_ACCOUNT
            best = {
                int(ring.rows[0]): ring
                for account in accounts
                for ring in islice(finder.ranked(finding, account=account), most)
            }
            self.found = sorted(best.values(), key=lambda ring: -ring.surprise)
        else:
            least = -math.inf if cut.top else -math.log10(cut.max_expected)
            self.found = list(islice(finder.ranked(finding, least), cut.top))
        self._instance_count = len(finding.links.weights)
        self._business = {a: business_of(int(finder.holders[a]), finding) for a in accounts}
        ledger, stops = finding.background.ledger, finding.background.stops
        is_busy = np.maximum(ledger.made.lengths, ledger.got.lengths) > CONSTANTS.reach
        self._cut_short = {
            "busyAccounts": int((is_busy & ~stops).sum()),
            "longRings": finding.cut_to_window,
        }
        return finder.services

    def _answer(self, name: str, account: int, rings: list[Ring]) -> AccountAnswer:
        if account not in self._business:
            return AccountAnswer(node=name, ranks=[], why="It is in no payment that was read.")
        node = self._network.names[account]
        own = [ring for ring in rings if node in ring.members]
        service = self._services.why.get(account)
        why = standing_of(own, self._business[account], service, self._config)
        return AccountAnswer(node=node, ranks=[ring.rank for ring in own], why=why)


def search_part(
    model: SavedModel,
    rings: list[Ring],
    extent: Extent | None,
    links: int,
    cut_short: dict[str, int],
    services: list[Service],
    of_services: list[str],
) -> RingsPart:
    """There is no `extent` if there are no payments. `of_services` are warnings."""
    bounds = {"times": extent.times, "amounts": extent.amounts} if extent else {}
    varied = [name for name, own in bounds.items() if own is not None and np.ptp(own)]
    cut_short = {name: count for name, count in cut_short.items() if count}
    lacking = _lacking(extent, varied) if extent else ()
    return RingsPart(
        model_checksum=model.checksum,
        ring_count=len(rings),
        instance_count=links,
        evidence=["shape", *varied],
        shuffles=0,
        cut_short=cut_short,
        services=services,
        warnings=[*lacking, *of_services, *_limits(cut_short)],
    )


def _lacking(extent: Extent, varied: list[str]) -> Iterator[str]:
    if extent.times is None:
        yield (
            "The payments have no times, so order and speed were no evidence. "
            "timeProperty (--time-property) says where times are."
        )
    elif "times" not in varied:
        yield "All payments have the same time, so order and speed were no evidence."
    if extent.amounts is None:
        yield (
            "The payments have no amounts, so money passed on was no evidence. "
            "weightProperty (--weight-property) says where amounts are."
        )
    elif "amounts" not in varied:
        yield "All amounts are equal, so a like amount was no evidence."
    if not varied:
        yield (
            "With neither times nor amounts, even a plain scheme is likely to be missed. To "
            "find shapes alone, use weights or cluster, as with --motif scatter-gather3."
        )
    per_second = extent.scale.per_second
    seconds = np.ptp(extent.times) / per_second if extent.times is not None and per_second else 0
    if 0 < seconds < _TWO_MONTHS and not extent.has_history:
        yield (
            "In about two months or less, a monthly payment looks like a one-off, and a payroll like "
            "a fan-out."
        )


def _limits(cut_short: dict[str, int]) -> Iterator[str]:
    if "busyAccounts" in cut_short:
        yield (
            f"The search was cut short at {counted(cut_short['busyAccounts'], 'busy account')}, "
            "services aside: each payment there was compared with at most the nearest "
            f"{CONSTANTS.reach:.0f}."
        )
    if "longRings" in cut_short:
        yield (
            f"The window cut {counted(cut_short['longRings'], 'longer ring')}, listed or not, to "
            "the busiest stretch. Leave window out to see whole rings."
        )
