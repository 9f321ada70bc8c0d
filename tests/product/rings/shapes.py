"""Payments in shapes that are hard to draw."""

import numpy as np

START = 1_700_000_000


def mules(count):
    origin, end = "0x" + "ab" * 20, "口座" * 20
    there = [(origin, f"m{i}", 3.1e18, START + i) for i in range(count)]
    return there + [(f"m{i}", end, 3e18, START + 4000 + i) for i in range(count)]


def sprawl(hops=12):
    """Accounts that split and merge money: over 800 of them in a dozen hops."""
    random, held, rows = np.random.default_rng(1), {"thief": 9e6, "partner": 4e6}, []
    for hop in range(hops):
        for payer in [node for node in held if node != "exchange"]:
            amount = held.pop(payer)
            for share in random.dirichlet(np.ones(random.integers(2, 5))):
                payee = f"n{hop}-{random.integers(130)}" if random.random() < 0.9 else "exchange"
                rows.append((payer, payee, round(amount * share, 2), START + 60 * len(rows)))
                held[payee] = held.get(payee, 0) + amount * share
    return rows
