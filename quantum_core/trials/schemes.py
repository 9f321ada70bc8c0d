"""Invented laundering schemes, drawn at random in shape and size."""

from collections.abc import Callable
from itertools import count, pairwise, product
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from quantum_core.flows.names import Scenario
from quantum_core.runtime.arrays import Array

Row = tuple[int, int, float, float]
"""Payer, payee, amount and time. Amounts and times are relative: planting gives them a scale."""


class Scheme(NamedTuple):
    """Payments among the accounts 0, 1, 2 and so on."""

    payers: Array
    payees: Array
    amounts: Array
    times: Array
    origins: Array
    """The accounts where the money begins."""

    @classmethod
    def of(cls, rows: list[Row]) -> "Scheme":
        payers, payees, amounts, times = map(np.array, zip(*sorted(rows, key=_time), strict=True))
        payers, payees = np.unique([payers, payees], return_inverse=True)[1].reshape(2, -1)
        return cls(payers, payees, amounts, times, origins_of(payers, payees))

    @property
    def accounts(self) -> int:
        return int(max(self.payers.max(), self.payees.max())) + 1


def origins_of(payers: Array, payees: Array) -> Array:
    """Of payments in the order of time: the first payer, and those that are never paid."""
    never_paid = np.setdiff1d(payers, payees)
    return np.union1d(never_paid, payers[:1])


def _time(row: Row) -> float:
    return row[3]


def between(random: Generator, least: float, most: float) -> float:
    """As likely in each octave."""
    return float(np.exp(random.uniform(np.log(least), np.log(most))))


class Launderer:
    """One scheme's manner: its fees, how even its waits and splits are, and its unused accounts."""

    def __init__(self, random: Generator) -> None:
        self.random, self.rows = random, list[Row]()
        self._fee = between(random, 0.0005, 0.08)
        self._patience = random.uniform(0.3, 1.5)
        self._unevenness = between(random, 0.01, 1)
        self._unused = count()

    def accounts(self, least: int = 1, most: int = 1) -> list[int]:
        number = int(between(self.random, least, most + 1))
        return [next(self._unused) for _ in range(number)]

    def account(self) -> int:
        return next(self._unused)

    def after(self, time: float, waits: float = 1) -> float:
        return time + waits * self.random.lognormal(0, self._patience)

    def less_fee(self, amount: float) -> float:
        return amount * (1 - self._fee * self.random.uniform(0.3, 1.7))

    def split(self, amount: float, parts: int) -> list[float]:
        shares = self.random.lognormal(0, self._unevenness, parts)
        return list(amount * shares / shares.sum())

    def along(self, path: list[int], amount: float, time: float) -> tuple[float, float]:
        """Gives what arrives at the end, and when."""
        for payer, payee in pairwise(path):
            amount, time = self.less_fee(amount), self.after(time)
            self.rows.append((payer, payee, amount, time))
        return amount, time

    def gather(self, payers: list[int], hub: int, amount: float) -> tuple[float, float]:
        parts = zip(payers, self.split(amount, len(payers)), strict=True)
        arrivals = [
            self.along([payer, hub], part, 2 * self.random.random()) for payer, part in parts
        ]
        return sum(part for part, _ in arrivals), max(time for _, time in arrivals)

    def scatter(self, hub: int, payees: list[int], amount: float, time: float) -> None:
        for payee, part in zip(payees, self.split(amount, len(payees)), strict=True):
            self.along([hub, payee], part, time + self.random.random())


def _cycle(one: Launderer) -> None:
    circle = one.accounts(3, 10)
    one.along([*circle, circle[0]], 1, 0)


def _chain(one: Launderer) -> None:
    one.along(one.accounts(5, 13), 1, 0)


def _peel_chain(one: Launderer) -> None:
    held, time = 1.0, 0.0
    for holder, onward in pairwise(one.accounts(4, 25)):
        peeled = held * one.random.uniform(0.02, 0.25)
        one.along([holder, one.account()], peeled, time)
        held, time = one.along([holder, onward], held - peeled, time)


def _funnel(one: Launderer) -> None:
    onward = one.accounts(2, 4)
    one.along(onward, *one.gather(one.accounts(4, 25), onward[0], 1))


def _scatter_gather(one: Launderer) -> None:
    origin, destination, mules = one.account(), one.account(), one.accounts(3, 20)
    hops = int(one.random.choice([0, 0, 0, 1, 2]))
    for mule, part in zip(mules, one.split(1, len(mules)), strict=True):
        further = [one.account() for _ in range(hops)]
        one.along([origin, mule, *further, destination], part, 2 * one.random.random())


def _layers(one: Launderer) -> None:
    layers = [one.accounts(2, 5) for _ in range(one.random.integers(3, 6))]
    time = 0.0
    for payers, payees in pairwise(layers):
        for payer in payers:
            one.scatter(payer, payees, 1 / len(payers), time)
        time = max(map(_time, one.rows))


def _structuring(one: Launderer) -> None:
    """Every sum is just under 1, which planting makes the reporting threshold."""
    hub, smurfs, inward = one.account(), one.accounts(4, 20), one.random.random() < 0.6
    for smurf, _ in product(smurfs, range(one.random.integers(1, 4))):
        ends = (smurf, hub) if inward else (hub, smurf)
        one.rows.append((*ends, one.random.uniform(0.9, 0.998), one.random.random()))


def _gather_scatter(one: Launderer) -> None:
    hub = one.account()
    one.scatter(hub, one.accounts(3, 15), *one.gather(one.accounts(3, 15), hub, 1))


def _group(one: Launderer) -> None:
    members = one.accounts(6, 18)
    for amount in one.split(1, int(len(members) * between(one.random, 5, 40))):
        payer, payee = one.random.choice(members, 2, replace=False)
        one.rows.append((payer, payee, amount, one.random.random()))


def _mixed(one: Launderer) -> None:
    """Holders forward, split, peel, merge and cash out, each at odds of the scheme's own."""
    random = one.random
    size = int(between(random, 30, 1200))
    odds = random.dirichlet([3, 1.5, 2, 1.5, 1])
    widest, pauses = between(random, 3, 40), between(random, 0.01, 0.3)
    instalments, trials, untraced = random.beta(0.6, 4, 3)
    exits, collectors = one.accounts(1, 8), list[int]()
    origins = one.accounts(1, 1 if random.random() < 0.6 else 12)
    holdings = {origin: (random.lognormal(), 5 * random.random()) for origin in origins}

    def pay(payer: int, payee: int, amount: float, time: float) -> float:
        if random.random() < trials:  # A trifle first, for the fees or to try the way.
            time = one.along([payer, payee], amount * between(random, 1e-4, 0.05), time)[1]
        parts = int(between(random, 2, 7)) if random.random() < instalments else 1
        for part in one.split(amount, parts):
            part, time = one.along([payer, payee], part, time)
            if payee not in exits:
                held, since = holdings.get(payee, (0, 0))
                holdings[payee] = held + part, max(since, time)
        return time

    while len(one.rows) < size:
        if not holdings:
            holdings[origins[0]] = random.lognormal(), max(map(_time, one.rows))
        holder = min(holdings, key=lambda account: holdings[account][1])
        held, time = holdings.pop(holder)
        if random.random() < pauses:
            time = one.after(time, between(random, 5, 300))
        if random.random() < untraced / 2:
            held *= between(random, 1, 10)
        action = 1 if holder in origins else random.choice(len(odds), p=odds)
        if action == 0:
            pay(holder, one.account(), held, time)
        elif action == 1:
            payees = one.accounts(2, int(widest))
            for payee, part in zip(payees, one.split(held, len(payees)), strict=True):
                time = (time + pay(holder, payee, part, time)) / 2
        elif action == 2:
            peeled = held * between(random, 0.01, 0.5)
            time = pay(holder, random.choice([one.account(), *exits[:1]]), peeled, time)
            pay(holder, one.account(), held - peeled, time)
        elif action == 3:
            if random.random() < 1 / widest or not set(collectors[-3:]) - {holder}:
                collectors.append(one.account())
            pay(holder, random.choice([c for c in collectors[-3:] if c != holder]), held, time)
        elif len(holdings) > 1:
            pay(holder, random.choice(exits), held, time)
        else:
            holdings[holder] = held, time


def _sprawl(one: Launderer) -> None:
    """An untidy scheme, worked in sittings. Accounts are used again, and little adds up.

    Each payment's payer, payee and amount are chosen apart, at odds of the scheme's own.
    """
    random = one.random
    who, whom = random.dirichlet([3, 4, 1.5, 1]), random.dirichlet([6, 2, 0.5, 0.7, 0.7])
    how_much, spread = random.dirichlet([4, 3, 1, 1, 1.5]), random.uniform(0.5, 2.5)
    pauses, longest = between(random, 0.04, 0.7), between(random, 30, 3000)
    exits, origins = one.accounts(1, 8), one.accounts(1, 15)
    held = {origin: random.lognormal(4, 1) for origin in origins}
    payees_of, used, units = dict[int, list[int]](), list(origins), random.lognormal(0, spread, 3)
    payer, payee, amount, time = origins[0], origins[0], 1.0, 0.0
    last_used, hands = dict[int, float](), random.choice([0, random.random(), 1])

    def pick(options: list[Any], odds: Array) -> Any:
        return options[np.searchsorted(np.cumsum(odds[:-1]), random.random())]

    def any_of(accounts: list[int]) -> int:
        return accounts[random.integers(len(accounts))]

    for _ in range(int(between(random, 30, 1500))):
        with_money = [account for account in used[-30:] if held[account]] or origins
        again = payer if held[payer] else with_money[-1]
        payer = pick([payee, again, any_of(with_money), any_of(used)], who)
        payer = any_of(with_money) if payer in exits else payer
        new, known = one.account(), payees_of.setdefault(payer, [])
        options = [
            new,
            any_of(known[-3:] or [new]),
            any_of(used[-10:]),
            any_of(used),
            any_of(exits),
        ]
        payee = pick(options, whom)
        payee = new if payee == payer else payee
        balance, unrelated = held[payer], random.lognormal(0, spread)
        part, unit = balance * between(random, 0.003, 0.9), random.choice(units)
        amount = pick([one.less_fee(balance), part, unit, amount, unrelated], how_much) or unrelated
        if random.random() < hands:  # Several people work side by side.
            time = last_used.get(payer, 0)
        time = one.after(time, between(random, 3, longest) if random.random() < pauses else 1)
        last_used[payer] = last_used[payee] = time
        one.rows.append((payer, payee, amount, time))
        known.append(payee)
        held[payer] = balance - amount if balance > 1.2 * amount else 0
        if payee not in exits:
            held[payee] = held.get(payee, 0) + amount
            used += [payee, payer] if random.random() < 0.2 else [payee]


_DRAW: dict[Scenario, Callable[[Launderer], object]] = {
    "cycle": _cycle,
    "chain": _chain,
    "peel-chain": _peel_chain,
    "funnel": _funnel,
    "scatter-gather": _scatter_gather,
    "layers": _layers,
    "structuring": _structuring,
    "mixed": _mixed,
    "sprawl": _sprawl,
    "fan-in": lambda one: one.gather(one.accounts(5, 40), one.account(), 1),
    "fan-out": lambda one: one.scatter(one.account(), one.accounts(5, 40), 1, 0),
    "gather-scatter": _gather_scatter,
    "group": _group,
}


def invent(scenario: Scenario, random: Generator) -> Scheme:
    launderer = Launderer(random)
    _DRAW[scenario](launderer)
    return Scheme.of(launderer.rows)
