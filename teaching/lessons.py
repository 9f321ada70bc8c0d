"""A lesson: some traffic, with schemes of many kinds, sizes and paces planted in it."""

from dataclasses import replace
from typing import get_args

import numpy as np

from benchmarks.labelled import CASES
from quantum_core.flows.background import Given
from quantum_core.flows.constants import CONSTANTS
from quantum_core.flows.ledger import ledger_of, ranks_by_business
from quantum_core.flows.lessons import Lesson
from quantum_core.flows.links import Scene
from quantum_core.flows.names import Scenario
from quantum_core.flows.services import find_services
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.runner import Runner
from quantum_core.trials.planting import Planter
from quantum_core.trials.schemes import Launderer, Scheme, between, invent
from teaching.traffic import REAL, case, economy, real, stretch

LARGE = ("mixed", "sprawl", "sprawl")
SMALL = [name for name in get_args(Scenario) if name not in LARGE]
ODDS = np.array([{"cycle": 2, "chain": 2, "group": 0.25}.get(name, 1) for name in SMALL])


def lesson(seed, without=()):
    """`without` names real cases and real traffic that it must not hold."""
    random = np.random.default_rng(seed)
    is_real = random.random() < 0.5
    names = [name for name in REAL if name not in without]
    odds = np.array([REAL[name] for name in names])
    if is_real:
        graph = stretch(real(random.choice(names, p=odds / odds.sum())), random)
    else:
        graph = economy(random, int(between(random, 1500, 30_000)))
    sharing = (
        random.uniform(0.05, 0.6)
        * (random.random() < (0.15 if is_real else 0.7))
        / (3 if is_real else 1)
    )
    busiest = 0.5 if is_real else random.uniform(0.5, 0.97)
    planter = Planter(
        coarsened(graph, random, 0.05 if is_real else 0.3, 0.07 if is_real else 0.16),
        random,
        sharing,
        busiest,
    )
    count, cases = len(graph.sources), [name for name in CASES if name not in without]
    for _ in range(random.poisson(min(count / 5000, 4) * (1 if is_real else 0.12))):
        scheme = large(random, cases)
        if random.random() < 0.25:
            scheme = branched(scheme, large(random, cases), random)
        plant(planter, scheme, (0.02, 1), is_real)
    for _ in range(1 + random.poisson(count / (1500 if is_real else 450))):
        plant_small(planter, is_real)
    planted = planter.planted()
    if not is_real and random.random() < 0.35:
        planted = on_old_pairs(planted, random)
    return taught(planted, random, is_clean=not is_real)


def tiny_lesson(seed):
    """One scheme among a few payments, as in a first try of the product."""
    random = np.random.default_rng(seed)
    graph = economy(random, int(between(random, 1, 600)))
    planter = Planter(coarsened(graph, random, 0.2, 0.4), random)
    plant_small(planter, True)
    return taught(planter.planted(), random, is_clean=True)


def large(random, cases):
    if cases and random.random() < 0.5:
        return varied(case(random.choice(cases)), random)
    return invent(random.choice(LARGE), random)


def plant_small(planter, is_real):
    random = planter.random
    scheme = invent(random.choice(SMALL, p=ODDS / ODDS.sum()), random)
    scheme = disguised(scheme, random, 0.15 if is_real else 0.3)
    spans = (0.0005, 0.25) if is_real else (0.005, 0.3)
    if len(planter.amounts) > 4000 and random.random() < 0.04:
        scheme, spans = crowded(random), (0.03, 1)
    elif random.random() < 0.08 and len(scheme.payers) < 25:
        scheme, spans = (
            repeated(scheme, random, between(random, 3, 30), between(random, 0.08, 0.5)),
            (0.3, 1),
        )
    if not is_real and random.random() < 0.25:
        amounts = random.choice(planter.amounts, len(scheme.amounts))
        span = planter.period * between(random, 0.01, 0.15)
        planter.add(scheme._replace(amounts=amounts), np.median(amounts), span, 1, near=False)
    else:
        plant(planter, scheme, spans, is_real)


def plant(planter, scheme, spans, is_real):
    random, positive = planter.random, planter.amounts[planter.amounts > 0]
    amount = np.quantile(positive, random.uniform(0.03, 1) ** (0.5 if is_real else 0.8))
    if random.random() < 0.25:
        amount = np.quantile(positive, 0.99) * between(random, 0.3, 10)
    shares = [0, random.random(), 0.5, 0.5, 1, 1] if is_real else [0, 0.5, 1, 1, 1]
    span = planter.period * between(random, *spans)
    # Money is also drawn from an exchange, or ends at one.
    ends = [scheme.payers[0], scheme.payees[-1]]
    counts = np.bincount(np.r_[scheme.payers, scheme.payees])
    fixed = {
        end: random.choice(planter.services)
        for end, odds in zip(ends, (0.07, 0.2), strict=True)
        if counts[end] == 1 and random.random() < odds
    }
    planted = planter.add(scheme, amount, span, random.choice(shares), random.random() < 0.6, fixed)
    if len(scheme.payers) < 60 and random.random() < 0.12:
        # Another scheme, of like sums, happens to use one of its accounts.
        other = invent(random.choice(SMALL, p=ODDS / ODDS.sum()), random)
        shared = {random.integers(other.accounts): random.choice(planted.payers)}
        sums, span = (
            amount * between(random, 0.3, 3),
            min(span * between(random, 0.3, 3), planter.period),
        )
        planter.add(other, sums, span, random.choice(shares), fixed=shared)


def on_old_pairs(planted, random):
    """Some pairs of the small schemes also do routine business, on a beat through the period."""
    graph, cases = planted.graph, planted.cases
    if graph.times is None or graph.amounts is None:
        return planted
    is_small = np.bincount(cases + 1)[cases + 1] <= 20
    shares = random.random(cases.max() + 2) * (random.random(cases.max() + 2) < 0.6)
    rows = np.flatnonzero((cases >= 0) & is_small & (random.random(len(cases)) < shares[cases]))
    counts = np.exp(random.uniform(np.log(3), np.log(30), len(rows))).astype(int)
    rounds = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    beats = (
        rounds + np.repeat(random.random(len(rows)), counts) + random.normal(0, 0.02, len(rounds))
    )
    times = np.quantile(
        graph.times, (beats / np.repeat(counts, counts)).clip(0, 1), method="nearest"
    )
    sums = np.repeat(random.choice(graph.amounts, len(rows)), counts)
    sums *= random.lognormal(0, random.choice([0, 0.1, 0.6]), len(sums))
    added = (graph.sources[rows].repeat(counts), graph.targets[rows].repeat(counts), sums, times)
    own = (graph.sources, graph.targets, graph.amounts, graph.times)
    graph = Graph(graph.size, *map(np.concatenate, zip(own, added, strict=True)))
    return planted._replace(graph=graph, cases=np.r_[cases, np.full(len(sums), -1)])


def crowded(random):
    """A collector with very many mules."""
    one = Launderer(random)
    origin, onward, mules = one.account(), one.accounts(1, 4), one.accounts(30, 400)
    is_fed, span = random.random() < 0.7, between(random, 3, 300)
    for mule, amount in zip(mules, one.split(1, len(mules)), strict=True):
        one.along([origin] * is_fed + [mule, onward[0]], amount, span * random.random())
    one.along(onward, 1, span)
    return Scheme.of(one.rows)


def repeated(scheme, random, pauses, drift):
    """In several rounds, `pauses` times its own span apart, with amounts that differ by `drift`."""
    payers, payees, amounts, times, origins = scheme
    rounds = int(between(random, 2, 14))
    starts = np.cumsum(np.ptp(times) * pauses * random.lognormal(0, random.random(), rounds))
    sizes = random.lognormal(0, drift, (rounds, 1))
    amounts = (sizes * amounts).ravel() * random.lognormal(
        0, between(random, 0.001, 0.5), rounds * len(amounts)
    )
    return Scheme(
        np.tile(payers, rounds),
        np.tile(payees, rounds),
        amounts,
        (starts[:, None] + times).ravel(),
        origins,
    )


def taught(planted, random, is_clean):
    outside = None
    if len(planted.cases) > 1000 and random.random() < 0.12:
        planted, outside = planted.seen_in_part(random.uniform(0.3, 0.8), random)
    ledger = ledger_of(planted.graph, ranks_by_business(planted.graph))
    stops, exits = np.zeros((2, planted.graph.size), bool)
    stops[list(find_services(ledger))], exits[planted.exits] = True, True
    scene = Scene.of(ledger, Given(stops, outside=outside), CONSTANTS, Runner(1))
    return Lesson(scene, planted.cases[ledger.rows], exits, is_clean)


def coarsened(graph, random, odds, bare):
    """Some sources have only dates, and some no times or no amounts."""
    if random.random() < odds:
        steps = between(random, 30, 700) / (np.ptp(graph.times) or 1)
        graph = replace(graph, times=np.floor(graph.times * steps))
    if random.random() < bare:
        lacking = [["times"], ["amounts"], ["times", "amounts"]][random.integers(3)]
        graph = replace(graph, **dict.fromkeys(lacking))
    return graph


def varied(scheme, random):
    """A stretch of a real case, with its long and short waits and its amounts drawn nearer or apart."""
    count = int(len(scheme.payers) * min(1, between(random, 0.3, 2)))
    first = random.integers(len(scheme.payers) - count + 1)
    rows = np.argsort(scheme.times, kind="stable")[first : first + count]
    times = np.cumsum(
        np.diff(scheme.times[rows], prepend=scheme.times[rows[0]]) ** random.uniform(0.7, 1.1)
    )
    amounts = scheme.amounts[rows] * random.lognormal(0, between(random, 1e-4, 0.02), count)
    return Scheme.of(
        list(zip(scheme.payers[rows], scheme.payees[rows], amounts, times, strict=True))
    )


def branched(trunk, branch, random):
    """Schemes change hands: one or two accounts of the trunk are origins of the branch."""
    handed = random.integers(
        len(trunk.payers), size=min(len(branch.origins), random.integers(1, 3))
    )
    handed = handed[np.unique(trunk.payees[handed], return_index=True)[1]]
    accounts = trunk.accounts + np.arange(branch.accounts)
    accounts[branch.origins[: len(handed)]] = trunk.payees[handed]
    pace = np.ptp(trunk.times) / (np.ptp(branch.times) or 1) * between(random, 0.1, 3)
    scale = np.median(trunk.amounts) / np.median(branch.amounts) * between(random, 0.1, 10)
    start = trunk.times[handed].min() + np.ptp(trunk.times) * between(random, 0.001, 0.3)
    times = start + (branch.times - branch.times.min()) * pace
    own = (accounts[branch.payers], accounts[branch.payees], branch.amounts * scale, times)
    return Scheme.of([*zip(*trunk[:4], strict=True), *zip(*own, strict=True)])


def disguised(scheme, random, odds):
    """Schemes also repeat, pay in instalments, keep to one amount, or keep to no amount or order."""
    payers, payees, amounts, times, origins = scheme
    span = np.ptp(times)
    if random.random() < 0.1:
        amounts = np.ones(len(amounts))
    elif random.random() < odds:
        amounts = random.lognormal(0, random.uniform(0.05, 1.3), len(amounts))
    if random.random() < odds / 2:
        times = span * random.random(len(times))
    scheme = Scheme(payers, payees, amounts, times, origins)
    if random.random() < 0.18 and len(payers) < 60:
        return repeated(scheme, random, between(random, 0.03, 10), between(random, 0.01, 0.6))
    return scheme
