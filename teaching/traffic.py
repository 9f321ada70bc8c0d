"""Ordinary traffic to plant lessons in: stretches of real payments, and invented economies."""

from functools import cache

import numpy as np
import polars as pl

from benchmarks.graphs import data_file
from benchmarks.labelled import graph_of, labelled
from quantum_core.graphs.graph import Graph
from quantum_core.trials.schemes import Scheme, between

REAL = {"dgd": 3, "near": 3, "centra": 3, "phishing": 2, "eth2017": 1.5, "sarafu": 1}
"""How often each is drawn. `fec`, `football` and the simulators are left to test with."""


@cache
def real(name):
    return graph_of(labelled(f"real/{name}").ordinary)[0]


@cache
def case(name):
    frame = pl.read_csv(data_file(f"real/cases/{name}.csv.gz"))
    payers, payees, amounts, times, is_origin = (column.to_numpy() for column in frame)
    ids, ends = np.unique([payers, payees], return_inverse=True)
    origins = np.searchsorted(ids, np.unique(payers[is_origin == 1]))
    return Scheme(*ends.reshape(2, -1), amounts, times.astype(float), origins)


def stretch(graph, random):
    """So many payments in a row."""
    count = min(len(graph.sources), int(between(random, 8000, 60_000)))
    first = random.integers(len(graph.sources) - count + 1)
    return graph.keeping(np.argsort(graph.times)[first : first + count]).linked_part()[0]


def economy(random, count):
    """One-off payments, standing orders, payrolls, shops, friends and allowances, in random proportions."""
    people = max(min(40, 3 * count), int(count / between(random, 1, 50)))
    spread, habit = between(random, 0.3, 2), random.random()
    wealth = random.normal(0, spread * np.sqrt(habit), people)
    is_flat = random.random() < 0.2

    def amounts(payers):
        if is_flat:
            return random.uniform(0.05, 2, len(payers))
        return random.lognormal(wealth[payers], spread * np.sqrt(1 - habit))

    def anyone(number, skew):
        popularity = np.arange(5, people + 5) ** -skew
        return random.permutation(people)[
            random.choice(people, number, p=popularity / popularity.sum())
        ]

    def one_offs(number):
        payers = anyone(number, random.uniform(0, 0.8))
        return (
            payers,
            anyone(number, random.uniform(0, 0.9)),
            amounts(payers),
            random.random(number),
        )

    def on_a_beat(payers, payees, sums, phases, rounds, drift=None):
        jitter = between(random, 0.001, 0.2 if drift is None else 0.03)
        drift = random.choice([0, 0.01, 0.1, spread]) if drift is None else drift
        times = (
            phases[:, None] + np.arange(rounds) + random.normal(0, jitter, (len(payers), rounds))
        )
        sums = sums[:, None] * random.lognormal(0, drift, times.shape)
        return (
            payers.repeat(rounds),
            payees.repeat(rounds),
            sums.ravel(),
            times.ravel() / rounds % 1,
        )

    def standing_orders(number):
        rounds = int(between(random, 3, 50))
        return on_a_beat(*one_offs(number // rounds + 1), rounds)

    def payrolls(number):
        rounds = int(between(random, 3, 13))
        staff = anyone(number // rounds + 1, 0)
        employers = random.integers(
            min(people, 1 + len(staff) / between(random, 3, 60)), size=len(staff)
        )
        salaries = random.lognormal(
            spread * random.uniform(0, 2.5), between(random, 0.02, 0.4), len(staff)
        )
        paydays = random.random(people)[employers]
        wages = on_a_beat(employers, staff, salaries, paydays, rounds)
        if random.random() < 0.5:
            return wages
        landlords = (
            people
            - 1
            - (employers + random.integers(random.integers(1, 4), size=len(staff))) % people
        )
        rents = salaries * random.uniform(0.2, 0.6), paydays + random.uniform(0.01, 0.2)
        rent = on_a_beat(staff, landlords, *rents, rounds, drift=random.choice([0, 0.02]))
        return tuple(map(np.concatenate, zip(wages, rent, strict=True)))

    def allowances(number):
        """Money that is passed on, or round, on a beat and in the same amounts."""
        rounds, hops = int(between(random, 3, 16)), int(random.integers(2, 6))
        paths = random.integers(people, size=(min(30, number // (rounds * hops) + 1), hops + 1))
        paths[:, -1] = np.where(random.random(len(paths)) < 0.2, paths[:, 0], paths[:, -1])
        paths[:, 0] = np.where(
            random.random(len(paths)) < 0.3, np.roll(paths[:, 0], 1), paths[:, 0]
        )
        sums = random.lognormal(spread, spread, (len(paths), 1)) * random.uniform(
            0.9, 1
        ) ** np.arange(hops)
        phases = random.random((len(paths), 1)) + between(random, 0.002, 0.1) * np.arange(hops)
        ends = paths[:, :-1].ravel(), paths[:, 1:].ravel()
        return on_a_beat(
            *ends, sums.ravel(), phases.ravel(), rounds, drift=random.choice([0, 0.02])
        )

    def shops(number):
        customers = anyone(number // int(between(random, 1, 8)) + 1, 0.3)
        shop_count = min(people, 1 + number / between(random, 20, 600))
        visits = random.integers(len(customers), size=number)
        payees = random.integers(shop_count, size=len(customers))[visits]
        prices = random.lognormal(-0.5, spread, (people, 3))[
            payees, random.integers(3, size=number)
        ]
        sums = np.where(random.random(number) < random.random(), prices, amounts(customers[visits]))
        return customers[visits], people - 1 - payees, sums, random.random(number)

    def friends(number):
        circle = int(random.integers(3, 8))
        payers = random.integers(min(people, 1 + number // 2), size=number)
        payees = (payers // circle * circle + random.integers(circle, size=number)) % people
        return payers, payees, amounts(payers) * between(random, 0.2, 1), random.random(number)

    kinds = (one_offs, standing_orders, payrolls, shops, friends, allowances)
    shares = random.dirichlet([0.7, 0.45, 0.3, 0.4, 0.1, 0.1]) + np.array([0, 0, 0.02, 0, 0, 0.01])
    parts = [kind(1 + int(count * share)) for kind, share in zip(kinds, shares, strict=True)]
    payers, payees, sums, times = map(np.concatenate, zip(*parts, strict=True))
    payees = np.where(payees == payers, (payees + 1) % people, payees)
    return Graph(people, payers, payees, (100 * sums).round(2).clip(0.01), times)
