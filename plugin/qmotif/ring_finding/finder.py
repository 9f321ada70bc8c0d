"""The ring finder on one network, with all that the options and the bank say of its accounts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qmotif.config import Config
from qmotif.ring_finding.tally import tally_of
from qmotif.sources.network import Network
from qmotif.sources.table import as_text
from qmotif.stages.bank import Bank
from qmotif.stages.payments import payments
from qmotif.stages.run import Run
from qmotif.stages.services import Services
from quantum_core.errors import InputError
from quantum_core.flows.background import Given
from quantum_core.flows.ledger import Ledger, ledger_of, ranks_by_business
from quantum_core.flows.model import Model
from quantum_core.flows.rings import Finding, FlowRing, Search
from quantum_core.flows.typologies import TYPOLOGIES
from quantum_core.runtime.arrays import Array


class Finder:
    def __init__(self, run: Run, network: Network, bank: Bank) -> None:
        self._run, self._network, self._bank = run, network, bank
        config, graph = run.config, network.graph
        require_amounts(config, graph.amounts is not None)
        self.ledger = ledger_of(graph, ranks_by_business(graph))
        self.services = Services(config, network, self.ledger)
        stops = self.services.stops
        self.holders = _holders(bank.owners, stops)
        """For each account, the one that stands for all of its owner's."""
        if (bank.owners >= 0).any():
            ends = {end: self.holders[getattr(graph, end)] for end in ("sources", "targets")}
            graph = replace(graph, **ends)
            self.ledger = ledger_of(graph, ranks_by_business(graph))
        self._graph = graph
        self.given = Given(
            stops,
            network.known() if len(network.history) else None,
            None if bank.internal is None else ~self._of_holders(bank.internal),
            self._of_holders(bank.watched),
            self._of_holders(bank.watched | bank.confirmed),
            config.reporting_threshold,
            run.rules.window,
            # Where a balance orders a day's payments, they were put a millisecond apart.
            (network.scale.per_second or 1) if len(network.ordered) else None,
            judged=bank.judged,
        )

    def find(self, model: Model, learned: Array | None = None) -> Finding | None:
        """None if no payment goes from one holder to another."""
        config = self._run.config
        search = Search(model, config.typologies or TYPOLOGIES, config.max_length)
        if not len(self.ledger.rows):
            return None
        return Finding(self.ledger, self.given._replace(learned=learned), search, self._run.runner)

    def as_it_went(self) -> tuple[Ledger, Array]:
        """An order of the payments, and the services, that no later payment has a say in."""
        config, network = self._run.config, self._network
        ranks = as_text(network.names).rank("ordinal").to_numpy()
        return ledger_of(self._graph, ranks), Services(config, network, None).stops

    def ranked(
        self, finding: Finding | None, least: float = -np.inf, account: int | None = None
    ) -> Iterator[FlowRing]:
        """Those that move enough, the best first."""
        holder = None if account is None else int(self.holders[account])
        return filter(self._moves_enough, finding.ranked(least, holder) if finding else ())

    def _of_holders(self, marked: Array) -> Array:
        return np.bincount(self.holders, marked, len(marked)) > 0

    def _moves_enough(self, ring: FlowRing) -> bool:
        least, network = self._run.config.min_ring_amount, self._network
        if not least:
            return True
        graph, names = network.graph, network.names
        accounts = np.union1d(graph.sources[ring.rows], graph.targets[ring.rows]).tolist()
        owners = {names[a]: self._bank.owners[a] for a in accounts if self._bank.owners[a] >= 0}
        services = {names[account] for account in ring.services}
        entries = tally_of(list(payments(network, ring.rows)), services, owners)
        return float(sum(entry.put_in for entry in entries.values())) >= least


def require_amounts(config: Config, has_amounts: bool) -> None:
    for key, value in (
        ("minRingAmount", config.min_ring_amount),
        ("reportingThreshold", config.reporting_threshold),
    ):
        if value and not has_amounts:
            raise InputError(
                f"{key} needs amounts. Say where they are with weightProperty (--weight-property)."
            )


def _holders(owners: Array, stops: Array) -> Array:
    """An owner's first account. A service stays apart, since money stops there."""
    holders = np.arange(len(owners), dtype=np.int32)
    owned = np.flatnonzero((owners >= 0) & ~stops)
    _, firsts, places = np.unique(owners[owned], return_index=True, return_inverse=True)
    holders[owned] = owned[firsts][places]
    return holders
