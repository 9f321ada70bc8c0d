"""The table of links and its features, against their definitions."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from quantum_core.flows.background import SMALL, Given
from quantum_core.flows.bridges import bridges_of
from quantum_core.flows.constants import CONSTANTS
from quantum_core.flows.features import OF_BRIDGES, OF_LINKS, OF_RINGS
from quantum_core.flows.ledger import ledger_of
from quantum_core.flows.links import Scene
from quantum_core.flows.pieces import Weighed, renumbered, rings_with
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.runner import Runner

SEEDS = range(6)


def scene_of(seed, accounts=14, count=90, window=None):
    """Account 0 is a service."""
    random = np.random.default_rng(seed)
    payers, payees = random.integers(accounts, size=(2, count))
    graph = Graph(accounts, payers, payees, random.lognormal(3, 1, count), random.random(count))
    return Scene.of(
        ledger_of(graph), Given(np.arange(accounts) == 0, window=window), CONSTANTS, Runner(1)
    )


def table(scene):
    ((links, columns),) = scene.for_links(lambda *both: both, Runner(1))
    return links, columns


def ends_at(scene, account):
    return np.flatnonzero(scene.ends.accounts == account).tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_each_end_is_linked_to_its_funders_and_to_the_nearest_before_it(seed):
    scene = scene_of(seed)
    logs, routine, accounts = (
        scene.background.logs,
        scene.background.habits.routine,
        scene.ends.accounts,
    )
    carried = Counter()
    for funder, funded, amount in zip(*scene.passes, strict=True):
        carried[2 * funder, 2 * funded + 1] += amount
    expected = set(carried)
    for account in range(1, 14):
        own = ends_at(scene, account)
        for place, end in enumerate(own):
            before = own[:place]
            chosen = before[-3:] + [e for e in before if accounts[e ^ 1] == accounts[end ^ 1]][-1:]
            for side in ([e for e in before if e & 1 == way] for way in (0, 1)):
                chosen += sorted(side, key=lambda e, end=end: abs(logs[e >> 1] - logs[end >> 1]))[
                    :1
                ]
                chosen += [e for e in side if routine[e >> 1] == routine[end >> 1]][-1:]
            expected |= {(earlier, end) for earlier in chosen}
    links, _ = table(scene)
    found = dict(
        zip(zip(links.one.tolist(), links.other.tolist(), strict=True), links.carried, strict=True)
    )
    assert (len(links.one), found.keys()) == (len(expected), expected)
    assert {link: amount for link, amount in found.items() if amount} == pytest.approx(carried)


def test_no_link_is_longer_than_the_window():
    spans = {}
    for window in (None, 0.1):
        scene = scene_of(0, window=window)
        links, times = table(scene)[0], scene.background.ledger.times
        spans[window] = times[links.other >> 1] - times[links.one >> 1]
    assert sorted(spans[0.1]) == sorted(spans[None][spans[None] <= 0.1]) != sorted(spans[None])


@pytest.mark.parametrize("seed", SEEDS)
def test_triangles_and_squares_are_those_of_who_deals_with_whom(seed):
    scene = scene_of(seed, count=45)
    ledger, accounts = scene.background.ledger, scene.ends.accounts
    graph = nx.Graph(zip(ledger.payers.tolist(), ledger.payees.tolist(), strict=True))
    links, columns = table(scene)
    for link, (one, other) in enumerate(
        zip(accounts[links.one ^ 1], accounts[links.other ^ 1], strict=True)
    ):
        if one != other and 0 not in (one, other):
            assert columns["triangle"][link] == graph.has_edge(one, other)
            assert columns["squares"][link] == len(set(graph[one]) & set(graph[other]) - {0}) - 1


@pytest.mark.parametrize("seed", SEEDS)
def test_the_closest_pass_and_the_depth_behind_a_payment(seed):
    scene = scene_of(seed)
    background, ledger = scene.background, scene.background.ledger
    routine, depth = background.habits.routine, np.zeros(background.payments)
    for payment in np.flatnonzero(ledger.payers != 0):
        chances = [1]
        for other in (got := ledger.got.of(ledger.payers[payment]))[got < payment]:
            rivals = np.sum(routine[got] == routine[other])
            apart = background.clock.apart(payment, other) * (
                background.size.apart(payment, other) + SMALL
            )
            chances.append(4 * rivals * apart)
        assert scene.ends.column("pass")[payment, 1] == pytest.approx(
            -np.log(min(chances)), abs=0.01
        )
        for funder, funded, amount in zip(*scene.passes, strict=True):
            if funded == payment:
                speed = 1 / (1 + background.clock.apart(funder, payment) / CONSTANTS.episode)
                depth[payment] += amount / ledger.amounts[payment] * speed * (1 + depth[funder])
    assert scene.ends.column("depth")[:, 1] == pytest.approx(np.log1p(depth), abs=0.002)


@pytest.mark.parametrize("seed", SEEDS)
def test_pieces_and_bridges_count_what_is_in_them(seed):
    scene, random = scene_of(seed), np.random.default_rng(seed)
    ledger, (links, columns) = scene.background.ledger, table(scene)
    weighed = Weighed(links.one, links.other, random.normal(size=len(links.one)).astype(np.float16))
    labels = renumbered(random.integers(-1, 6, len(ledger.rows)))
    pieces = rings_with(scene, labels, weighed)
    bridges = bridges_of(scene, weighed, pieces)
    for wanted, made in (
        (OF_LINKS, columns),
        (OF_BRIDGES, bridges.columns),
        (OF_RINGS, pieces.names),
    ):
        assert set(wanted) <= set(made)

    for piece in range(labels.max() + 1):
        pairs = zip(ledger.payers[labels == piece], ledger.payees[labels == piece], strict=True)
        graph = nx.DiGraph((payer, payee or -1) for payer, payee in pairs)
        counts = {
            "accounts": len(graph),
            "circle": max(map(len, nx.strongly_connected_components(graph))),
            "fan_in": max(count for _, count in graph.in_degree),
        }
        assert {name: round(np.exp(float(pieces.column(name)[piece]))) for name in counts} == counts
    ends, sizes = (
        np.sort([labels[links.one >> 1], labels[links.other >> 1]], axis=0),
        np.bincount(labels),
    )
    best = {
        pair: weighed.weights[is_theirs].max()
        for pair in combinations(range(len(sizes)), 2)
        if (is_theirs := (pair == ends.T).all(axis=1)).any() and sizes[list(pair)].max() >= 3
    }
    pairs = (tuple(sorted(pair)) for pair in zip(bridges.larger, bridges.smaller, strict=True))
    assert dict(zip(pairs, bridges.columns["best_weight"], strict=True)) == best
