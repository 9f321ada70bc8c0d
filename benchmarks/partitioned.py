"""Partitioned runs on two workers with hard memory limits, beside the same runs in memory."""

import subprocess
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import polars as pl
import psutil
from distributed import LocalCluster

from benchmarks.labelled import with_answers
from benchmarks.processes import QMOTIF, measure
from benchmarks.timing import row, table

LIMIT = "2GB"
ROWS_A_FILE = 2_500_000


def write_arcs(folder, arcs, blocks=10):
    """As the large graph is drawn, with a node for every ten arcs, and a file at a time."""
    random, share = np.random.default_rng(1), arcs // 10 // blocks
    weights = np.cumsum((np.arange(share) + 1.0) ** (-1 / 1.5))
    names = random.permutation(share * blocks)
    for number in range(arcs // ROWS_A_FILE):
        draws = ROWS_A_FILE * 10 // 11
        ranks = np.searchsorted(weights, np.sort(random.random((2, draws))) * weights[-1])
        home = random.integers(blocks, size=draws)
        away = (home + random.integers(1, blocks, draws) * (random.random(draws) >= 0.85)) % blocks
        sources = names[home * share + random.permutation(ranks[0])]
        targets = names[away * share + random.permutation(ranks[1])]
        back = slice(ROWS_A_FILE - draws)
        ends = {"source": np.r_[sources, targets[back]], "target": np.r_[targets, sources[back]]}
        pl.DataFrame(ends).write_parquet(folder / f"{number:03}.parquet")


def write_payments(folder, count):
    """Copies of `dgd`, each tenth with its planted cases. Their ids are drawn at random, so that no
    range of accounts holds a copy by itself."""
    random, dgd = np.random.default_rng(1), with_answers("real/dgd")
    is_ordinary = dgd["ring"].is_null().to_numpy()
    ends = pl.concat([dgd["source"], dgd["target"]]).rank("dense").to_numpy().reshape(2, -1) - 1
    copies, accounts = 1 + count // int(is_ordinary.sum()), int(ends.max()) + 1
    names = random.permutation(copies * accounts).reshape(copies, accounts)

    def copy(number):
        columns = {
            "source": names[number, ends[0]],
            "target": names[number, ends[1]],
            "amount": dgd["amount"].cast(float) * (1 + number / 97),
            "time": dgd["time"].cast(int) + 1021 * number,
        }
        return pl.DataFrame(columns).filter(is_ordinary | (number % 10 == 0))

    for number, some in enumerate(np.array_split(range(copies), -(-count // ROWS_A_FILE))):
        frame = pl.concat(map(copy, some.tolist())).head(count)
        frame.write_parquet(folder / f"{number:03}.parquet")
        count -= len(frame)


@contextmanager
def workers():
    """Dask kills one that passes its limit. Gives the address, and a way to read their peak memory."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, memory_limit=LIMIT, **options) as cluster:
        pids = [nanny.pid for nanny in cluster.workers.values()]

        def peak():
            assert all(map(psutil.pid_exists, pids)), "A worker was killed."
            lines = (
                line
                for pid in pids
                for line in Path(f"/proc/{pid}/status").read_text().splitlines()
            )
            return max(1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM"))

        yield cluster.scheduler_address, peak


@contextmanager
def watching(folder):
    """Gives the bytes in the folder, every few seconds."""
    sizes, done = [0], threading.Event()

    def watch():
        while not done.wait(3):
            used = subprocess.run(["du", "-sb", folder], capture_output=True, check=False).stdout
            sizes.append(int(used.split()[0]))

    threading.Thread(target=watch).start()
    try:
        yield sizes
    finally:
        done.set()


def race(task, write, rows, in_memory):
    with tempfile.TemporaryDirectory() as name:
        source, ours, theirs = (
            Path(name, part) for part in ("in", "parts.parquet", "whole.parquet")
        )
        source.mkdir()
        write(source, rows)
        command = [*QMOTIF, task, source]
        (scratch := Path(name, "scratch")).mkdir()
        with workers() as (address, peak), watching(scratch) as sizes:
            flags = ["--scheduler", address, "--scratch", scratch]
            seconds, caller = measure([*command, *flags, "-o", ours], 1)
            worker = peak()
        cells = ["", "", ""]
        if in_memory:
            whole, memory = measure([*command, "--no-partitioned", "-o", theirs], 1)
            assert pl.read_parquet(f"{ours}/*.parquet" if ours.is_dir() else ours).equals(
                pl.read_parquet(theirs)
            )
            cells = [whole, memory / 1e6, seconds / whole]
        row(f"`{task}`", rows, seconds, worker / 1e6, caller / 1e6, max(sizes) / 1e9, *cells)


def warm_up():
    """So that no run pays for compiling."""
    with tempfile.TemporaryDirectory() as folder:
        write_payments(Path(folder), 60_000)
        for task in ("weights", "rings"):
            for flag in ("--partitioned", "--no-partitioned"):
                subprocess.run([*QMOTIF, task, folder, flag], capture_output=True, check=True)


def run():
    warm_up()
    table(
        "task",
        "rows",
        "s",
        "a worker's peak, MB",
        "the caller's, MB",
        "scratch, GB",
        "in memory, s",
        "its peak, MB",
        "times as long",
    )
    race("weights", write_arcs, 10_000_000, in_memory=True)
    race("weights", write_arcs, 100_000_000, in_memory=True)
    race("rings", write_payments, 5_000_000, in_memory=True)
    race("rings", write_payments, 50_000_000, in_memory=False)
