"""Running the search for rings on a network, and saying what it went by and left out."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from qmotif.evidence import Ring
from qmotif.monitor.tracking import Cut
from qmotif.report import AccountAnswer, RingsPart
from qmotif.sources.network import Network
from qmotif.stages.ledger import ledger_of as entries_of
from qmotif.stages.payments import payments
from qmotif.stages.run import Run
from qmotif.stages.services import Services
from qmotif.stages.standing import business_of, standing_of
from qmotif.summaries.lines import counted
from quantum_core.errors import InputError
from quantum_core.flows.constants import CONSTANTS
from quantum_core.flows.ledger import ledger_of
from quantum_core.flows.rings import Finding, FlowRing, Search
from quantum_core.flows.typologies import TYPOLOGIES
from quantum_core.runtime.memory import release_freed

_TWO_MONTHS = 58 * 86_400
_RINGS_AN_ACCOUNT = 3


class RingSearch:
    """Keeps what the search found, and lets go of its arrays, which are as large as the network."""

    def __init__(self, run: Run, network: Network, cut: Cut) -> None:
        self._config, self._network = run.config, network
        config = run.config
        if config.min_ring_amount and network.graph.amounts is None:
            raise InputError(
                "minRingAmount needs amounts. Say where they are with weightProperty "
                "(--weight-property)."
            )
        asked = list(dict.fromkeys(config.accounts))
        accounts = network.positions(run.source.locate(asked)).tolist() if asked else []
        self._asked = dict(zip(asked, accounts, strict=True))
        """The accounts that were asked about. One that is in no payment read is -1."""
        ledger = ledger_of(network.graph, by_name=False)
        self._services = Services(config, network, ledger)
        self.found: list[FlowRing] = []
        """The best first. With `accounts`, the best few of each, wherever the list would end."""
        self._instance_count = 0
        self._cut_short: dict[str, int] = {}
        self._business: dict[int, str] = {}
        if len(ledger.rows):
            search = Search(config.typologies or TYPOLOGIES, config.max_length, run.rules.window)
            known = network.known()[ledger.rows]
            self._take(Finding(ledger, self._services.stops, known, search, run.runner), cut)
        release_freed()

    def part(self, rings: list[Ring]) -> RingsPart:
        graph = self._network.graph
        columns = {"times": graph.times, "amounts": graph.amounts}
        varied = [name for name, c in columns.items() if c is not None and len(c) and np.ptp(c)]
        warnings = [*self._lacking(varied), *self._services.warnings(), *_limits(self._cut_short)]
        return RingsPart(
            ring_count=len(rings),
            instance_count=self._instance_count,
            evidence=["shape", *varied],
            shuffles=0,
            cut_short=self._cut_short,
            services=self._services.listed(),
            accounts=[self._answer(name, account, rings) for name, account in self._asked.items()],
            warnings=warnings,
        )

    def _take(self, finding: Finding, cut: Cut) -> None:
        accounts = [account for account in self._asked.values() if account >= 0]
        if self._asked:
            most = cut.top or _RINGS_AN_ACCOUNT
            best = {
                int(ring.rows[0]): ring
                for account in accounts
                for ring in islice(
                    filter(self._moves_enough, finding.ranked(account=account)), most
                )
            }
            self.found = sorted(best.values(), key=lambda ring: -ring.surprise)
        else:
            least = -math.inf if cut.top else -math.log10(cut.max_expected)
            self.found = list(islice(filter(self._moves_enough, finding.ranked(least)), cut.top))
        self._instance_count = finding.instance_count
        self._business = {account: business_of(account, finding.background) for account in accounts}
        ledger, stops = finding.background.ledger, finding.background.stops
        is_busy = np.maximum(ledger.made.lengths, ledger.got.lengths) > CONSTANTS.reach
        counts = {"busyAccounts": int((is_busy & ~stops).sum()), "longRings": finding.cut_to_window}
        self._cut_short = {name: count for name, count in counts.items() if count}

    def _moves_enough(self, ring: FlowRing) -> bool:
        if not self._config.min_ring_amount:
            return True
        services = {self._network.names[account] for account in ring.services}
        entries = entries_of(list(payments(self._network, ring.rows)), services)
        moved = float(sum(entry.put_in for entry in entries.values()))
        return moved >= self._config.min_ring_amount

    def _answer(self, name: str, account: int, rings: list[Ring]) -> AccountAnswer:
        if account not in self._business:
            return AccountAnswer(node=name, ranks=[], why="It is in no payment that was read.")
        node = self._network.names[account]
        own = [ring for ring in rings if node in ring.members]
        service = self._services.why.get(account)
        why = standing_of(own, self._business[account], service, self._config)
        return AccountAnswer(node=node, ranks=[ring.rank for ring in own], why=why)

    def _lacking(self, varied: list[str]) -> Iterator[str]:
        network, graph = self._network, self._network.graph
        if not len(graph.sources):
            return
        if graph.times is None:
            yield (
                "The payments have no times, so order and speed were no evidence. "
                "timeProperty (--time-property) says where times are."
            )
        elif "times" not in varied:
            yield "All payments have the same time, so order and speed were no evidence."
        if graph.amounts is None:
            yield (
                "The payments have no amounts, so money passed on was no evidence. "
                "weightProperty (--weight-property) says where amounts are."
            )
        elif "amounts" not in varied:
            yield "All amounts are equal, so a like amount was no evidence."
        per_second = network.scale.per_second
        seconds = np.ptp(graph.times) / per_second if graph.times is not None and per_second else 0
        if 0 < seconds < _TWO_MONTHS and not len(network.history):
            yield (
                "In under two months, a monthly payment looks like a one-off, and a payroll like "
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
