"""Reading Neo4j account by account."""

from functools import cached_property
from typing import Any

import numpy as np

from qmotif.config import Config
from qmotif.database.connection import Database, in_parts
from qmotif.sources.books import Opened, business_in, spread_in
from qmotif.sources.neo4j.business import Figures
from qmotif.sources.neo4j.pages import Page, joined
from qmotif.sources.neo4j.source import DatabaseSource
from qmotif.sources.network import EMPTY, Needs, Network
from qmotif.sources.table import Table
from quantum_core.errors import InputError
from quantum_core.flows.constants import CONSTANTS
from quantum_core.flows.services import Business, why_a_service
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_ALL = 2**62
_ANY_TIME: dict[str, Any] = {"time": "", "ranges": None}
_TELLING = 2 * int(CONSTANTS.vast)
"""So many payments show a vast account for what it is, even if the options leave out half."""


class DatabaseBooks(DatabaseSource):
    """Each payment is fetched once. A service is told from figures that the database works out."""

    def __init__(self, database: Database, config: Config, runner: Runner) -> None:
        super().__init__(database, config, Needs(payments=True), runner)
        if not self.part.types:
            raise InputError(EMPTY)
        self._opened = self._fetched = np.empty(0, np.int64)
        self._pages_read: list[Page] = []
        self._figures: Figures | None = None

    def fetch(self, payments: Array) -> None:
        """From now on, these are among the payments read, whichever accounts are open."""
        self._find_roles()
        self._pages_read.append(self._by_payment(payments))
        self._fetched = np.r_[self._fetched, payments]

    def open(self, ids: Array) -> Opened:
        self._find_roles(ids)
        new = np.setdiff1d(self._payment_ids(np.setdiff1d(ids, self._opened)), self._fetched)
        self._pages_read.append(self._by_payment(new))
        self._opened, self._fetched = np.union1d(self._opened, ids), np.r_[self._fetched, new]
        self._latest = self._built(ids, joined(self._pages_read))
        network = self._latest[1]
        if (network.positions(ids) < 0).any():
            raise InputError(
                "An account of the trace is in ignoreNodes, or has just been deleted. Take it out "
                "of that list, or run the trace again."
            )
        return _opened(network, ids)

    def services(self, ids: Array) -> dict[int, str]:
        if self._figures is None:
            self._figures = Figures(self.part, self.config, self._find_roles(), *self._latest)
        reasons = {
            account: self._why_by_reading(account) if business is None else self._why(business)
            for account, business in self._figures.of_busy(ids).items()
        }
        return {account: why for account, why in reasons.items() if why}

    def ahead(self, ids: Array, backward: bool, most: int) -> Array:
        return ids[:0]

    def everyone(self, payments: int) -> None:
        return None

    def _why(self, business: Business) -> str | None:
        return why_a_service(business, lambda: self._spread_for(business))

    def _spread_for(self, business: Business) -> float:
        """The spread of all payments, or a bound on it that gives this account the same verdict."""
        assert self._figures is not None
        if bounds := self._figures.spread_bounds:
            low, high = bounds
            if why_a_service(business, lambda: low) == why_a_service(business, lambda: high):
                return low
        return self._spread

    @cached_property
    def _spread(self) -> float:
        assert self._figures is not None
        spread = self._figures.spread
        return spread_in(self.read().graph) if spread is None else spread

    def _why_by_reading(self, account: int) -> str | None:
        """For values that the database cannot interpret, such as dates written 31.01.2024."""
        ids = np.array([account])
        for most in (_TELLING, _ALL):
            payments = self._payment_ids(ids, most)
            page = self._by_payment(payments)
            network, rows = _opened(self._built(ids, page)[1], ids)
            business = business_in(network.graph, rows, int(network.positions(ids)[0]))
            is_vast = (
                business.payments > CONSTANTS.vast and business.counterparties > CONSTANTS.busy
            )
            if is_vast or len(payments) < most:
                break
        return self._why(business)

    def _payment_ids(self, accounts: Array, most: int = _ALL) -> Array:
        period = self._period(self._find_roles())
        within = {"time": period.time, "ranges": period.ranges} if period else _ANY_TIME

        def read(some: Array) -> Array:
            row = self.part.read("trace/payment_ids", ids=some.tolist(), most=most, **within)
            return np.array(row["ids"], np.int64)

        return np.unique(np.concatenate(list(in_parts(read, accounts))))

    def _built(self, accounts: Array, page: Page) -> tuple[Table, Network]:
        ids = np.unique(np.r_[accounts, page.sources, page.targets])
        table = self._table(self.part.among(ids), self._find_roles(), page, identify=True)
        return table, self._network(table, self._find_roles(), is_whole=False)

    def _first_keys(self, ids: Array | None) -> list[str]:
        """Of the named accounts' own payments, since other types may have other properties."""
        if ids is None:
            return super()._first_keys(None)
        own = self.part.read("trace/accounts", "trace/sides", "read/keys", ids=ids.tolist())
        return list(own["keys"]) or super()._first_keys(None)


def _opened(network: Network, ids: Array) -> Opened:
    graph, is_open = network.graph, np.isin(network.ids, ids)
    return Opened(network, np.flatnonzero(is_open[graph.sources] | is_open[graph.targets]))
