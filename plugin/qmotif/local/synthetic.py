"""The demo's payments: a made-up town, with one laundering ring of each typology."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise, product

import numpy as np
import polars as pl

from quantum_core.runtime.arrays import Array

Row = tuple[int, int, float, float]
"""Payer, payee, amount and day."""

_START = datetime(2026, 1, 1)
_DAYS = 90
_PAYDAYS = (24, 55, 83)
_RENT_DAYS = (0, 31, 59)


def town_payments(people: int = 2000, seed: int = 7) -> tuple[pl.DataFrame, dict[str, set[str]]]:
    """The payments, and by typology the accounts of its ring. Those pay like everyone else too."""
    random = np.random.default_rng(seed)
    sizes = [people, people // 25, people // 20, people // 20]
    persons, *firms = np.split(random.permutation(sum(sizes)), np.cumsum(sizes)[:-1])
    rows = list(_everyday(random, persons, *firms))
    rings = dict(_schemes(random, iter(random.permutation(persons).tolist())))
    rows += [row for ring in rings.values() for row in ring]
    name = f"A{{:0{len(str(sum(sizes)))}}}".format
    payers, payees, amounts, days = zip(*sorted(rows, key=lambda row: row[3]), strict=True)
    seconds = (np.array(days) * 86_400).astype("timedelta64[s]")
    frame = pl.DataFrame(
        {
            "payer": list(map(name, payers)),
            "payee": list(map(name, payees)),
            "amount": np.round(amounts, 2),
            "time": np.datetime64(_START, "us") + seconds,
        }
    )
    return frame, {kind: {name(a) for row in ring for a in row[:2]} for kind, ring in rings.items()}


def _everyday(
    random: np.random.Generator, persons: Array, employers: Array, landlords: Array, shops: Array
) -> Iterator[Row]:
    popularity = 1 / np.arange(3, len(shops) + 3)

    def any_time() -> float:
        return int(random.integers(_DAYS)) + random.uniform(0.3, 0.9)

    for person in persons:
        salary = random.lognormal(7.9, 0.3)
        employer = random.choice(employers)
        landlord = random.choice(landlords)
        for day in _PAYDAYS:
            yield employer, person, salary * random.normal(1, 0.01), day + random.uniform(0.3, 0.5)
        rent = round(salary * random.uniform(0.2, 0.4), -1)
        for day in _RENT_DAYS:
            yield person, landlord, rent, day + random.uniform(0, 3)
        usual = random.choice(shops, 3, p=popularity / popularity.sum())
        for shop in random.choice(usual, random.poisson(6)):
            yield person, shop, random.lognormal(3.6, 0.9), any_time()
    for shop in shops:
        for week, supplier in product(range(0, _DAYS - 7, 14), random.choice(employers, 2)):
            yield shop, supplier, random.lognormal(6, 0.5), week + random.uniform(0, 4)
    for friends in persons[: len(persons) // 20 * 5].reshape(-1, 5):
        for _ in range(random.poisson(9)):
            payer, payee = random.choice(friends, 2, replace=False)
            yield payer, payee, random.lognormal(3.2, 0.8), any_time()
    for _ in persons:
        payer, payee = random.choice(persons, 2, replace=False)
        yield payer, payee, random.lognormal(5, 1.5), any_time()


def _schemes(random: np.random.Generator, unused: Iterator[int]) -> Iterator[tuple[str, list[Row]]]:
    def accounts(count: int) -> list[int]:
        return [next(unused) for _ in range(count)]

    def start() -> float:
        return random.uniform(4, _DAYS - 12)

    def along(path: list[int], amount: float, day: float) -> Iterator[Row]:
        for payer, payee in pairwise(path):
            yield payer, payee, amount, day
            amount = amount * random.uniform(0.96, 0.995)
            day = day + random.uniform(0.1, 0.8)

    def between(payers: list[int], payees: list[int], amount: float, day: float) -> Iterator[Row]:
        for payer, payee in product(payers, payees):
            yield payer, payee, amount * random.uniform(0.8, 1), day + random.uniform(0, 2)

    circle = accounts(7)
    yield "cycle", list(along([*circle, circle[0]], 18_400, start()))
    yield "chain", list(along(accounts(8), 7_250, start()))
    (origin, destination), day = accounts(2), start()
    paths = ([origin, mule, destination] for mule in accounts(5))
    parts = (along(path, random.uniform(3000, 9000), day + random.uniform(0, 2)) for path in paths)
    yield "scatter-gather", [row for part in parts for row in part]
    yield "fan-out", list(between(accounts(1), accounts(11), 4_900, start()))
    yield "fan-in", list(between(accounts(10), accounts(1), 9_900, start()))
    hub, day = accounts(1), start()
    gathered = between(accounts(7), hub, 6_000, day)
    yield "gather-scatter", [*gathered, *between(hub, accounts(6), 6_800, day + 2.5)]
    first = accounts(3)
    second = accounts(3)
    third = accounts(3)
    day = start()
    yield "layers", [*between(first, second, 5_400, day), *between(second, third, 5_300, day + 2.5)]
