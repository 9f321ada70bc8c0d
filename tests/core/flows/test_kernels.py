"""The flow kernels against their definitions, on inputs too small for any search to be cut short."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

from quantum_core.flows import fans, walks
from quantum_core.flows.evidence import BANDS, carried, in_order, shares, weigh_payments
from quantum_core.flows.instances import (
    CHAIN,
    CYCLE,
    FAN_IN,
    FAN_OUT,
    FLOOR,
    LAYERS,
    SCATTER_GATHER,
)
from quantum_core.flows.search import Query, search
from quantum_core.flows.timeline import Clock
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.runner import Runner

SEEDS = range(25)


def small(seed, accounts=9, count=20, window=np.inf):
    random = np.random.default_rng(seed)
    pairs = random.permutation(list(permutations(range(accounts), 2)))[:count]
    amounts = random.choice([100, 99.8, 97, 90, 80, 30], count)
    graph = Graph(accounts, *pairs.T, amounts, random.permutation(count).astype(float))
    rows = in_order(graph)
    clock = Clock(graph.times[rows], *shares(graph.times[rows]), float(window), True)
    payments = weigh_payments(graph, rows, clock.early)
    query = Query(frozenset(range(7)), 5, False)
    instances, cut = search(payments, clock, np.ones(count, bool), query, Runner(1), "")
    parts = np.split(instances.payments, instances.starts[1:])
    return payments, clock, list(zip(instances.kinds, instances.scores, parts, strict=False)), cut


def paths(payments, clock, path):
    yield path
    visited = {*payments.sources[path]}
    if len(path) < 5 and payments.targets[path[-1]] not in visited:
        for other in np.flatnonzero(payments.sources == payments.targets[path[-1]]):
            if 0 <= clock.times[other] - clock.times[path[0]] <= clock.window:
                yield from paths(payments, clock, [*path, other])


def walk_evidence(payments, clock, path, circular):
    def softened(evidence):
        return max(0, evidence) - math.log1p(max(0, evidence))

    hops, span = len(path), clock.late[path].max() - clock.early[path[0]]
    chance = hops * span ** (hops - 1)
    if np.all(np.diff(clock.times[path]) > 0):
        chance = (span + (hops - 2) / len(clock.times) / 2) ** (hops - 1) / math.factorial(hops - 1)
    spread = payments.high[path].max() - payments.low[path].min()
    alike = softened(-math.log(hops * spread ** (hops - 1))) if circular else 0
    passed_on = sum(carried(payments, *pair) for pair in pairwise(path))
    odd = max(0, payments.odd[path].sum())
    return (
        payments.rate[path[1:]].sum() + softened(-math.log(chance)) + max(0, passed_on, alike) + odd
    )


@pytest.mark.parametrize("window", [np.inf, 9])
def test_the_best_chain_and_cycle_from_each_payment(window):
    compared = 0
    for seed in SEEDS:
        payments, clock, found, cut = small(seed, window=window)
        expected = {}
        for path in (
            p for start in range(20) for p in paths(payments, clock, [start]) if len(p) > 2
        ):
            origin, end = payments.sources[path[0]], payments.targets[path[-1]]
            stages = range(2, len(path) + (end != origin))
            if any(walk_evidence(payments, clock, path[:n], True) < walks._GIVE_UP for n in stages):
                continue
            score = payments.rate[path[0]] - payments.payers[origin]
            score += walk_evidence(payments, clock, path, end == origin)
            if end == origin:
                key, score = (CYCLE, path[0]), score + payments.aim[path[-1]]
            elif end not in payments.sources[path] and np.all(np.diff(clock.times[path]) > 0):
                key, score = (CHAIN, path[0]), score - walks.HOP_COST * (len(path) - 2)
            else:
                continue
            if score > expected.get(key, FLOOR):
                expected[key] = score
        if not cut:
            walked = {(kind, own[0]): score for kind, score, own in found if kind in (CYCLE, CHAIN)}
            assert walked == pytest.approx(expected, abs=1e-3)
            compared += len(expected)
    assert compared > 50


def test_diamonds_are_the_pairs_with_two_paths():
    compared = 0
    for seed in SEEDS:
        payments, clock, found, _ = small(seed)
        times = dict(
            zip(zip(payments.sources, payments.targets, strict=True), clock.times, strict=True)
        )
        expected = {
            (a, d)
            for a, d in permutations(range(9), 2)
            if sum(times.get((a, x), np.inf) < times.get((x, d), -1) for x in range(9)) > 1
        }
        scatters = [own for kind, _, own in found if kind == SCATTER_GATHER]
        assert {
            (payments.sources[own[0]], payments.targets[own[1]]) for own in scatters
        } == expected
        for own in scatters:
            assert (payments.targets[own[::2]] == payments.sources[own[1::2]]).all()
            assert (clock.times[own[::2]] < clock.times[own[1::2]]).all()
        for own in (own for kind, _, own in found if kind == LAYERS):
            payers, payees = {*payments.sources[own]}, {*payments.targets[own]}
            assert len(own) == len(payers) * len(payees) >= 4
        compared += len(expected)
    assert compared > 5


def test_fans_have_one_hub_and_keep_to_the_window():
    kinds = set()
    for seed in SEEDS:
        payments, clock, found, _ = small(seed, accounts=12, count=60, window=8)
        for kind, _, own in found:
            assert np.ptp(clock.times[own]) <= 8
            ends = len({*payments.sources[own]}), len({*payments.targets[own]})
            assert (
                kind not in (FAN_OUT, FAN_IN)
                or ends == (1, len(own))[:: 1 if kind == FAN_OUT else -1]
            )
            kinds.add(kind)
    assert {FAN_OUT, FAN_IN} <= kinds


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tightest_run(seed):
    values = np.sort(np.random.default_rng(seed).random(12) ** 2).astype(np.float32)
    chances = {}
    for first, size in ((i, k) for k in range(3, 13) for i in range(13 - k)):
        width, rest = float(values[first + size - 1] - values[first]), 13 - size
        if 12 * width < size - 1:
            chances[first, size] = (
                rest * math.comb(12, size - 1) * width ** (size - 1) * (1 - width) ** rest
            )
    found = fans._tightest(values, values, np.arange(12, dtype=np.int32), np.zeros(1))
    assert found[1:] == min(chances, key=chances.get)


def test_the_evidence_of_an_amount_passed_on():
    payments, *_ = small(1)
    for payment, band in np.ndindex(20, len(BANDS)):
        own, total = payments.sources == payments.sources[payment], 0
        for width in BANDS[band:]:
            near = np.abs(payments.size - payments.size[payment]) <= width
            total += 1 / len(BANDS) / max(near.mean(), ((near & own).sum() - 1) / own.sum())
        assert payments.carry[payment, band] == pytest.approx(math.log(total), abs=1e-4)
