"""Random payments, and schemes to plant in them."""

from itertools import pairwise

import numpy as np
import polars as pl

import qmotif

COLUMNS = ["source", "target", "amount", "time"]
DAY = 86_400


def noise(seed, accounts=1500, count=9000):
    random = np.random.default_rng(seed)
    popularity = np.arange(10, accounts + 10) ** -0.6
    payers, payees = (random.choice(accounts, count, p=popularity / popularity.sum()) for _ in "ab")
    values = [
        payers,
        random.permutation(accounts)[payees],
        random.lognormal(5, 1.2, count).round(2),
    ]
    frame = pl.DataFrame([*values, random.uniform(0, 90 * DAY, count)], COLUMNS)
    return frame.cast({"source": pl.String, "target": pl.String})


def plant(rows, seed=0, **size):
    """Accounts below 1,500 also have ordinary payments."""
    rows = [
        (str(payer), str(payee), float(amount), day * float(DAY))
        for payer, payee, amount, day in rows
    ]
    return pl.concat([noise(seed, **size), pl.DataFrame(rows, COLUMNS, orient="row")])


def along(path, amount, day):
    return [(*pair, amount * 0.98**i, day + 0.3 * i) for i, pair in enumerate(pairwise(path))]


def sure(frame, max_expected=0.01, **options):
    """The rings with odds of a hundred to one, by their accounts as numbers."""
    found = qmotif.rings(frame, max_expected=max_expected, **options).rings
    return {frozenset(map(int, ring.members)): ring for ring in found}


def holds(ring, planted):
    """It has every planted account, and a mule's own business is a trifle of what it shows."""
    planted = set(map(str, planted))
    others = sum(p.amount for p in ring.payments if not {p.source, p.target} <= planted)
    return planted <= set(ring.members) and others < 0.02 * sum(p.amount for p in ring.payments)
