"""Putting schemes into a network's traffic. The network itself is never changed."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from quantum_core.flows.names import Scenario
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array
from quantum_core.trials.schemes import Scheme, between, invent

ORDINARY = -1
"""The case of a payment that is in none."""
_EXIT_PAYMENTS = 10
"""A case's end point with so many payments is a service, such as an exchange."""
_SERVICES = 10
"""So many of the payees with the most payers stand in for those."""
_QUIET = (2, 20)
"""A mule has so many payments of its own."""
_SPANS = (0.001, 0.15)
"""A scenario takes such a share of the period: from two hours to two weeks of a quarter."""
_LARGEST = 5
"""A scenario's amounts run from the traffic's upper quartile to so many times its 99th percentile."""


class Planted(NamedTuple):
    graph: Graph
    """The traffic's rows and accounts, and after them the new ones."""
    cases: Array
    """By row."""
    origins: list[Array]
    """By case."""
    exits: Array
    """The ordinary accounts that stand in for the cases' services."""

    def seen_in_part(self, hidden: float, random: Generator) -> tuple["Planted", Array]:
        """As a bank sees it, if that share of the accounts is other banks'. Also marks those."""
        graph, outside = self.graph, random.random(self.graph.size) < hidden
        seen = ~(outside[graph.sources] & outside[graph.targets])
        return self._replace(graph=graph.keeping(seen), cases=self.cases[seen]), outside


class Planter:
    """Takes schemes one after another. `sharing` is the share of mules that an earlier one used.

    Mules are quiet accounts, or where all are busy, those below the quantile `busiest`.
    """

    def __init__(
        self, traffic: Graph, random: Generator, sharing: float = 0, busiest: float = 0.5
    ) -> None:
        self._sharing, self._used = sharing, np.empty(0, np.int64)
        self._traffic, self.random = traffic, random
        count = len(traffic.sources)
        self.amounts = np.ones(count) if traffic.amounts is None else traffic.amounts
        self._times = np.zeros(count) if traffic.times is None else traffic.times.astype(float)
        self._moments = np.sort(self._times)
        self.period = float(self._moments[-1] - self._moments[0])
        self._schemes: list[Scheme] = []
        self._size = traffic.size

        pairs = np.unique(traffic.targets.astype(np.int64) << 32 | traffic.sources)
        payers = np.bincount(pairs >> 32, minlength=traffic.size)
        self.services = np.argsort(-payers, kind="stable")[: min(_SERVICES, traffic.size)]
        self._ends = np.r_[traffic.sources, traffic.targets]
        counts = np.bincount(self._ends, minlength=traffic.size)
        most = max(_QUIET[1], np.quantile(counts[counts > 0], busiest))
        self._is_free = (counts >= _QUIET[0]) & (counts <= most)
        self._is_free[self.services] = False

    def add_case(self, case: Scheme, mule_share: float) -> None:
        """With its own gaps as far as the period allows, and the upper quartile as its median."""
        span = min(float(np.ptp(case.times)), self.period)
        self.add(case, float(np.quantile(self.amounts, 0.75)), span, mule_share)

    def add_scenario(self, name: Scenario, mule_share: float, threshold: float | None) -> None:
        """Drawn at random in size, pace and amount. Structuring keeps under the `threshold`."""
        scheme = invent(name, self.random)
        positive = self.amounts[self.amounts > 0]
        upper, top = np.quantile(positive, [0.75, 0.99]) if len(positive) else (1, 1)
        amount = between(self.random, upper, _LARGEST * top)
        if name == "structuring":
            amount = (threshold or amount) * float(np.median(scheme.amounts))
        self.add(scheme, amount, self.period * between(self.random, *_SPANS), mule_share)

    def add(
        self,
        scheme: Scheme,
        amount: float,
        span: float,
        mule_share: float,
        near: bool = True,
        fixed: Mapping[int, int] | None = None,
    ) -> Scheme:
        """`amount` becomes its median. Mules are those active `near` its middle, or else any.

        `fixed` says of some of its accounts which they become. Gives the scheme as planted.
        """
        gaps = scheme.times - scheme.times.min()
        latest = np.searchsorted(self._moments, self._moments[-1] - span, "right")
        start = self._moments[self.random.integers(max(1, latest))]
        times = start + gaps * (span / (gaps.max() or 1))
        amounts = scheme.amounts * (amount / (np.median(scheme.amounts) or 1))

        accounts = np.full(scheme.accounts, -1)
        got = np.bincount(scheme.payees, minlength=scheme.accounts)
        got[scheme.payers] = 0
        exits = np.argsort(-got, kind="stable")[: np.count_nonzero(got >= _EXIT_PAYMENTS)]
        # The hub of a plain fan is the scheme's own.
        exits = exits[got[exits] < len(scheme.payees) / 2]
        accounts[exits] = np.resize(self.services, len(exits))
        for own, account in (fixed or {}).items():
            accounts[own] = account
        others = np.setdiff1d(np.flatnonzero(accounts < 0), scheme.origins)
        if mule_share == 1:
            others = np.flatnonzero(accounts < 0)
        wanted = int(mule_share * len(others) + self.random.random())
        mules = self._mules(wanted, (times.min() + times.max()) / 2 if near else None)
        accounts[self.random.permutation(others)[: len(mules)]] = mules
        is_new = accounts < 0
        accounts[is_new] = self._size + np.arange(is_new.sum())
        self._size += int(is_new.sum())
        ends = (accounts[scheme.payers], accounts[scheme.payees])
        self._schemes.append(Scheme(*ends, amounts, times, accounts[scheme.origins]))
        return self._schemes[-1]

    def planted(self) -> Planted:
        traffic, schemes = self._traffic, self._schemes
        sources, targets, amounts, times = (
            np.concatenate([own, *(scheme[column] for scheme in schemes)])
            for column, own in enumerate(
                [traffic.sources, traffic.targets, self.amounts, self._times]
            )
        )
        new = slice(len(traffic.sources), None)
        # As coarse as the traffic's own, or the planted payments would give themselves away.
        steps = np.diff(np.unique(self._moments))
        if len(steps) and np.allclose((steps / steps.min()).round(), steps / steps.min(), 0, 1e-6):
            times[new] -= (times[new] - self._moments[0]) % steps.min()
        if np.array_equal(self.amounts, self.amounts.round(2)):
            amounts[new] = amounts[new].round(2).clip(0.01)
        graph = Graph(
            self._size,
            sources,
            targets,
            None if traffic.amounts is None else amounts,
            None if traffic.times is None else times,
        )
        sizes = [len(traffic.sources), *(len(scheme.payers) for scheme in schemes)]
        cases = np.repeat(np.arange(ORDINARY, len(schemes)), sizes)
        return Planted(graph, cases, [scheme.origins for scheme in schemes], self.services)

    def _mules(self, count: int, middle: float | None) -> Array:
        free = self.random.permutation(np.flatnonzero(self._is_free))
        if middle is not None and count:
            distances = np.full(self._traffic.size, np.inf)
            np.minimum.at(distances, self._ends, np.tile(abs(self._times - middle), 2))
            free = free[np.argsort(distances[free], kind="stable")]
        shared = self.random.permutation(self._used)[: self.random.binomial(count, self._sharing)]
        fresh = free[: count - len(shared)]
        self._is_free[fresh], self._used = False, np.r_[self._used, fresh]
        return np.asarray(np.r_[shared, fresh])
