"""Finding the instances of all flow motifs in one set of payments."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from quantum_core.flows.diamonds import CO_PAYEES, CO_PAYERS, STRETCH, THROUGH, find_diamonds
from quantum_core.flows.evidence import Payments
from quantum_core.flows.fans import find_fans, side_of
from quantum_core.flows.instances import (
    CHAIN,
    CYCLE,
    FAN_IN,
    FAN_OUT,
    GATHER_SCATTER,
    LAYERS,
    SCATTER_GATHER,
    Instances,
)
from quantum_core.flows.links import REACH, find_links
from quantum_core.flows.timeline import Clock, timeline_of
from quantum_core.flows.walks import find_walks
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

MOST_INSTANCES = 50_000
"""Of one typology. The best are kept."""
_PART = 20_000
"""Payments in a part of the work."""


class Query(NamedTuple):
    kinds: frozenset[int]
    longest: int
    shape_alone: bool
    """Whether there are neither times nor amounts."""


class Found(NamedTuple):
    instances: Instances
    cut_short: dict[str, int]


def search(
    payments: Payments, clock: Clock, kept: Array, query: Query, runner: Runner, stage: str
) -> Found:
    """Among the payments that `kept` marks."""
    line = timeline_of(payments, clock, kept)
    rows = list[Array]()
    busy = np.maximum(np.diff(line.made.starts), np.diff(line.got.starts))
    cut_short = {"busyAccounts": int(np.sum(busy > REACH)), "hubs": int(np.sum(busy > STRETCH))}
    if query.kinds & {CYCLE, CHAIN}:
        linking = partial(find_links, payments, line)
        links = np.concatenate(list(runner.map(f"{stage}: links", linking, _parts(len(kept)))))
        walking = partial(find_walks, payments, line, links, query.longest)
        walks = list(runner.map(f"{stage}: walks", walking, _parts(int(kept.sum()))))
        rows += [found for found, _ in walks]
        cut_short["crowdedWalks"] = sum(crowded for _, crowded in walks)
        del links, walking
    jobs: list[Callable[[tuple[int, int]], Array]] = [
        partial(find_diamonds, payments, line, shape, not query.shape_alone)
        for shape, kind in ((THROUGH, SCATTER_GATHER), (CO_PAYERS, LAYERS), (CO_PAYEES, LAYERS))
        if kind in query.kinds
    ]
    if query.kinds & {FAN_OUT, FAN_IN, GATHER_SCATTER} and not query.shape_alone:
        ends = payments.sources, payments.targets
        sides = side_of(payments, *ends, kept), side_of(payments, *ends[::-1], kept)
        jobs.append(partial(find_fans, payments, line, *sides))
    accounts = _parts(len(busy), max(1, _PART * len(busy) // len(kept)))
    for found in runner.map(f"{stage}: fans and layers", partial(_each, jobs), accounts):
        rows += found
    instances = Instances.of(rows)
    order = np.argsort(-instances.scores, kind="stable")
    by_kind = [order[instances.kinds[order] == kind] for kind in sorted(query.kinds)]
    cut_short["weakInstances"] = sum(len(some[MOST_INSTANCES:]) for some in by_kind)
    best = np.concatenate([some[:MOST_INSTANCES] for some in by_kind])
    return Found(instances.take(best), {why: n for why, n in cut_short.items() if n})


def _each(jobs: list[Callable[[tuple[int, int]], Array]], part: tuple[int, int]) -> list[Array]:
    return [job(part) for job in jobs]


def _parts(count: int, size: int = _PART) -> list[tuple[int, int]]:
    return [(start, min(count, start + size)) for start in range(0, max(1, count), size)]
