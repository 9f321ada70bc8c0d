"""A small payment network with planted groups that are dense in three-cycles."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

_START = datetime(2026, 1, 1)
_DAYS = 90


def payment_network(
    accounts: int = 300, rings: int = 6, seed: int = 7
) -> tuple[pl.DataFrame, list[set[str]]]:
    """The payments, and the accounts of each ring.

    Ordinary payments go anywhere, more often to popular accounts. A ring's members pay like
    everyone else, and also send money round in circles of three within a day or two.
    """
    random = np.random.default_rng(seed)
    popularity = np.arange(5, accounts + 5) ** -0.5
    payers = random.integers(accounts, size=3 * accounts)
    payees = random.permutation(accounts)[
        random.choice(accounts, len(payers), p=popularity / popularity.sum())
    ]
    amounts, days = random.lognormal(4, 1, len(payers)), random.uniform(0, _DAYS, len(payers))
    rows = [row for row in zip(payers, payees, amounts, days, strict=True) if row[0] != row[1]]
    sizes = random.integers(6, 10, rings)
    planted = np.split(random.permutation(accounts)[: sizes.sum()], np.cumsum(sizes)[:-1])
    for ring in planted:
        for first in range(len(ring)):
            for step in (2, 3):
                trio = ring[np.array([first, first + 1, first + step]) % len(ring)]
                amount, day = random.uniform(4000, 9900), random.uniform(0, _DAYS - 2)
                for payer, payee in zip(trio, np.roll(trio, -1), strict=True):
                    rows.append((payer, payee, amount, day))
                    amount, day = amount * 0.98, day + random.uniform(0.05, 0.6)
    name = f"A{{:0{len(str(accounts))}}}".format
    frame = pl.DataFrame(
        [
            (
                name(payer),
                name(payee),
                round(amount, 2),
                _START + timedelta(seconds=int(day * 86_400)),
            )
            for payer, payee, amount, day in sorted(rows, key=lambda row: row[3])
        ],
        ["payer", "payee", "amount", "time"],
        orient="row",
    )
    return frame, [set(map(name, ring)) for ring in planted]
