"""Timing us and a peer in one run, and printing the ratio."""

import multiprocessing
import time

import numpy as np


def best(work, runs=3, clock=time.perf_counter):
    """The least time of some runs, and the result. The first run also warms up."""
    times = []
    for _ in range(runs):
        start = clock()
        result = work()
        times.append(clock() - start)
    return min(times), result


def capped(work, seconds):
    """The time of one run in a child process, which is stopped after `seconds`."""
    child = multiprocessing.get_context("fork").Process(target=work)
    start = time.perf_counter()
    child.start()
    child.join(seconds)
    assert not child.exitcode
    child.kill()
    return min(seconds, time.perf_counter() - start)


def table(*header):
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)


def row(*cells):
    shown = (f"{c:,.0f}" if c >= 1000 else f"{c:.3g}" for c in cells if not isinstance(c, str))
    print(f"| {' | '.join(c if isinstance(c, str) else next(shown) for c in cells)} |", flush=True)


def ratio_table():
    table("work", "beside", "qmotif, s", "peer, s", "ratio")


def ratio(work, peer, ours, theirs):
    row(work, peer, ours, theirs, theirs / ours)


def assert_same(weights, matrix):
    """Our motif graph against a peer's symmetric matrix."""
    assert len(weights)
    assert np.abs(weights.matrix() - matrix).max() < 1e-6
