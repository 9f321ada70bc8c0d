"""Payments whose rings are known, and the scores of a list of rings against them."""

from typing import NamedTuple

import numpy as np
import polars as pl

from benchmarks.graphs import data_file
from quantum_core.graphs.graph import Graph

COLUMNS = ["source", "target", "amount", "time"]
WITH_CASES = ["real/dgd", "real/near"]
WITH_MULES = ["real/dgd-mules", "real/near-mules"]
ORDINARY = [*WITH_CASES, "real/eth2017", "real/sarafu"]
SMALL = [
    f"rings/small/{name}" for name in ("repeats", "payrolls", "smurfs", "syndicates", "assorted")
]
SIMULATED = ["rings/amlworld-varied", "rings/amlsim", "rings/amlgentex", "rings/tide", *SMALL]


class Labelled(NamedTuple):
    payments: pl.DataFrame
    """Without the answers."""
    ordinary: pl.DataFrame
    """The payments of no known ring."""
    truth: dict[str, set[str]]
    """Each known ring's accounts."""


def labelled(name):
    return _parted(_read(name))


def graph_of(payments):
    """For the core's functions; with the accounts' names."""
    payments = as_numbers(payments)
    names, ends = np.unique(
        payments.select(COLUMNS[:2]).to_numpy().astype(str), return_inverse=True
    )
    amounts, times = (payments[column].to_numpy().copy() for column in COLUMNS[2:])
    return Graph(len(names), *ends.reshape(-1, 2).T, amounts, times), names


def as_numbers(frame):
    """With amounts as numbers, and times as seconds."""
    seconds = frame["time"].cast(float, strict=False)
    if seconds.has_nulls():
        seconds = frame["time"].str.to_datetime(time_zone="UTC").dt.epoch("s").cast(float)
    return frame.with_columns(seconds, pl.col("amount").cast(float))


def _read(name):
    return pl.read_csv(data_file(f"{name}.csv.gz"), infer_schema_length=0)


def _parted(frame):
    if "ring" not in frame.columns:
        return Labelled(frame, frame, {})
    truth = {}
    for ring, payer, payee in frame.drop_nulls("ring").select("ring", *COLUMNS[:2]).rows():
        truth.setdefault(ring, set()).update((payer, payee))
    ordinary = frame.filter(pl.col("ring").is_null())
    return Labelled(frame.select(COLUMNS), ordinary.select(COLUMNS), dict(sorted(truth.items())))


def accounts_of(result):
    return [set(map(str, ring.members)) for ring in result.rings]


def jaccard(one, other):
    return len(one & other) / len(one | other)


def overlaps(rings, truth):
    """For each case, the best Jaccard index of one of the first ten rings."""
    return [max((jaccard(r, true) for r in rings[:10]), default=0) for true in truth.values()]


def found(rings, truth):
    """The share of true rings that one of as many listed ones overlaps by half."""
    first = rings[: len(truth)]
    return np.mean([any(jaccard(r, true) >= 0.5 for r in first) for true in truth.values()])


def inside(rings, truth):
    """The share of as many listed rings that have half their accounts in a true one."""
    first = rings[: len(truth)]
    within = [any(2 * len(r & true) >= len(r) for true in truth.values()) for r in first]
    return sum(within) / len(truth)


def share_listed(rings, payments):
    """Of all accounts, those in a ring other than the largest."""
    others = sorted(rings, key=len)[:-1]
    return len(set().union(*others)) / len({*payments["source"], *payments["target"]})


def side_by_side(payments, count):
    """So many payments, from copies with their own accounts and slightly other values."""
    numbers = payments.cast({"source": int, "target": int, "amount": float, "time": int})
    accounts = max(numbers["source"].max(), numbers["target"].max()) + 1
    copies = [
        numbers.with_columns(
            pl.col("source", "target") + accounts * copy,
            pl.col("amount") * (1 + copy / 97),
            pl.col("time") + 1021 * copy,
        )
        for copy in range(1 + count // len(payments))
    ]
    return pl.concat(copies).head(count)
