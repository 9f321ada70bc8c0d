"""Reading random payments from CSV, beside the floor: Polars splitting the same files into text."""

import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import best, row, table
from qmotif import Config
from qmotif.sources.memory import MemorySource
from qmotif.sources.network import Needs

PARTS = 10
OVERLAP = 1.2


def random_payments(count):
    rng = np.random.default_rng(0)
    payers, payees = rng.integers(0, count // 10, (2, count))
    amounts = rng.lognormal(5, 1, count).round(2) + 0.01
    times = np.sort(rng.integers(1_700_000_000, 1_730_000_000, count))
    return pl.DataFrame(
        {"payer": payers, "payee": payees, "amount": amounts.round(2), "time": times}
    )


def layouts(payments):
    """The same payments as the files that people have."""
    yield "one export", [payments]
    size = len(payments) // PARTS
    overlapping = [payments.slice(part * size, int(OVERLAP * size)) for part in range(PARTS)]
    yield f"{PARTS} exports that overlap", overlapping
    paid = payments.select("time", account="payer", counterparty="payee", amount=-pl.col("amount"))
    received = payments.select("time", account="payee", counterparty="payer", amount="amount")
    yield "all accounts' statements", [pl.concat([paid, received])]
    yield "one account's statement", [statement := paid.with_columns(account=pl.lit("own"))]
    balance = pl.col("amount").cum_sum().round(2)
    yield "the same with a balance", [statement.with_columns(balance=balance)]


def cpu_seconds(work, *arguments):
    return best(lambda: work(*arguments), clock=time.process_time)


def run(millions=5):
    payments = random_payments(int(millions * 1_000_000))
    table("files", "rows", "qmotif, CPU s", "floor, CPU s", "multiple")
    for name, frames in layouts(payments):
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{number}.csv") for number in range(len(frames))]
            for frame, path in zip(frames, paths, strict=True):
                frame.write_csv(path)
            floor, _ = cpu_seconds(
                lambda files: pl.read_csv(files, infer_schema=False), f"{folder}/*"
            )
            ours, source = cpu_seconds(MemorySource, paths, Config(), Needs(payments=True))
        assert len(source.read().graph.sources) == len(payments)
        row(name, sum(map(len, frames)), ours, floor, ours / floor)
