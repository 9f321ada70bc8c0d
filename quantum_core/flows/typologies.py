"""Naming a ring after the shape of who pays whom in it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import get_args

import numpy as np

from quantum_core.flows.background import Background
from quantum_core.flows.names import Typology
from quantum_core.runtime.arrays import Array

TYPOLOGIES = get_args(Typology)

Pair = tuple[int, int]
"""A payer and its payee. A service has one number as a payer and another as a payee."""

LEAST_PAIRS = 3
"""One payment in that funds one out is a pass, and not yet a ring."""
_TRIED = 8
"""A cycle is looked for from so many pairs, which keeps the time linear."""
_DENSE = 3
"""In a group, each account pays and is paid by at least so many of the others."""


def name_ring(background: Background, payments: Array, longest: int) -> tuple[str | None, Array]:
    """Its typology, or None if it is too small for a ring; and the payments that it keeps.

    A group's accounts are so busy that strangers' payments fall among theirs. It sheds those.
    """
    stops, fit = background.stops, background.constants.fit
    payers, payees = background.ledger.payers[payments], background.ledger.payees[payments]
    pairs = list(dict.fromkeys(_pairs(background, payments)))
    if len(pairs) < LEAST_PAIRS:
        return None, payments
    shape = Shape(pairs)
    if group := list(shape.group()):
        paying, paid = np.isin(payers, group), np.isin(payees, group)
        inside = (paying & paid) | (paying & stops[payees]) | (stops[payers] & paid)
        if inside.mean() >= fit:
            return "group", payments[inside]
    return shape.typology(fit, longest), payments


def wanted_parts(
    background: Background, payments: Array, wanted: Collection[str], longest: int
) -> Iterator[Array]:
    """Parts of a ring that have one of the wanted shapes, the largest first."""
    while len(payments) >= LEAST_PAIRS:
        own = _pairs(background, payments)
        parts = Shape(list(dict.fromkeys(own))).parts(longest)
        candidates = [set(pairs) for name, pairs in parts if name in wanted]
        best = max([*candidates, set()], key=len)
        if len(best) < LEAST_PAIRS:
            return
        inside = np.array([pair in best for pair in own])
        yield payments[inside]
        payments = payments[~inside]


def _pairs(background: Background, payments: Array) -> list[Pair]:
    payers, payees = background.ledger.payers[payments], background.ledger.payees[payments]
    ends = np.where(background.stops[payees], -1 - payees, payees)
    return list(zip(payers.tolist(), ends.tolist(), strict=True))


class Shape:
    def __init__(self, pairs: list[Pair]) -> None:
        """`pairs` are distinct."""
        self._pairs = pairs
        self._payees: dict[int, set[int]] = defaultdict(set)
        self._payers: dict[int, set[int]] = defaultdict(set)
        for payer, payee in pairs:
            self._payees[payer].add(payee)
            self._payers[payee].add(payer)

    def typology(self, fit: float, longest: int) -> str:
        """The shape with most pairs, if it has the share `fit`. A tie goes to the simpler one."""
        name, pairs = max(self.parts(longest), key=lambda part: len(part[1]))
        return name if len(pairs) >= fit * len(self._pairs) else "network"

    def group(self) -> set[int]:
        """The accounts that pay one another densely, and are no mere layers of a flow."""
        core = self._core(_DENSE)
        return core if len(self._among(core)) >= len(core) * (len(core) - 1) / _DENSE**2 else set()

    def parts(self, longest: int) -> Iterator[tuple[str, list[Pair]]]:
        """For each shape, the pairs of a large part that has it. The simpler shapes come first."""
        payers, payees, looped = self._payers, self._payees, self._core(1)
        yield "cycle", self._cycle(looped, longest)
        yield "chain", self._chain()
        origin = max(payees, key=lambda account: len(payees[account]))
        collector = max(payers, key=lambda account: len(payers[account]))
        yield "fan-out", [(origin, payee) for payee in payees[origin]]
        yield "fan-in", [(payer, collector) for payer in payers[collector]]
        for hub in [account for account in payers if account in payees]:
            if min(len(payers[hub]), len(payees[hub])) > 1:
                gathered = [(payer, hub) for payer in payers[hub]]
                yield "gather-scatter", gathered + [(hub, payee) for payee in payees[hub]]
        ends = Counter(end for mule in payees[origin] for end in payees.get(mule, ()))
        ends.pop(origin, None)
        for end, paths in ends.most_common(1):
            mules = payees[origin] & payers[end] if paths > 1 else set()
            yield "scatter-gather", [pair for m in mules for pair in ((origin, m), (m, end))]
        if not looped and self._is_layered():
            yield "layers", self._pairs

    def _cycle(self, looped: set[int], longest: int) -> list[Pair]:
        """The shortest through the earliest pair that lies on one."""
        for first, second in self._among(looped)[:_TRIED]:
            paths = {onward: [first, second, onward] for onward in self._payees[second] & looped}
            paths.pop(first, None)
            reached = list(paths)
            for account in reached:
                if len(paths[account]) > longest:
                    break
                if first in self._payees[account]:
                    return list(pairwise([*paths[account], first]))
                for onward in (self._payees[account] & looped) - {second}:
                    if onward in paths:
                        continue
                    paths[onward] = [*paths[account], onward]
                    reached.append(onward)
        return []

    def _chain(self) -> list[Pair]:
        """The longest path among the accounts that no cycle leads to."""
        depths = self._depths()
        path = [max(depths, key=lambda account: depths[account])] if depths else []
        while path and depths[path[-1]]:
            path.append(max(self._payers[path[-1]], key=lambda payer: depths.get(payer, -1)))
        return list(pairwise(reversed(path)))

    def _core(self, least: int) -> set[int]:
        """The most accounts of which each pays, and is paid by, `least` of the others."""
        core = self._payers.keys() & self._payees.keys()
        waiting = set(core)
        while waiting:
            account = waiting.pop()
            payers, payees = self._payers[account] & core, self._payees[account] & core
            if min(len(payers), len(payees)) < least:
                core.remove(account)
                waiting |= payers | payees
        return core

    def _among(self, accounts: set[int]) -> list[Pair]:
        return [pair for pair in self._pairs if accounts.issuperset(pair)]

    def _depths(self) -> dict[int, int]:
        """The longest path up to each account that no cycle leads to."""
        unpaid = {account: len(payers) for account, payers in self._payers.items()}
        ready = [account for account in self._payees if account not in unpaid]
        depths = dict.fromkeys(ready, 0)
        for payer in ready:
            for payee in self._payees.get(payer, ()):
                depths[payee] = max(depths.get(payee, 0), depths[payer] + 1)
                unpaid[payee] -= 1
                if not unpaid[payee]:
                    ready.append(payee)
        return {account: depths[account] for account in ready}

    def _is_layered(self) -> bool:
        """Each pair goes one layer on, and each account has several links to the next and the last."""
        depths = self._depths()
        in_steps = all(depths[payee] == depths[payer] + 1 for payer, payee in self._pairs)
        links = [*self._payers.values(), *self._payees.values()]
        return in_steps and 2 * sum(len(others) > 1 for others in links) > len(links) + 1
