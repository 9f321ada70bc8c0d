"""Chains and cycles: a beam search along links from each payment, which is their earliest."""

import math

import numpy as np

from quantum_core.flows.evidence import Payments, carried
from quantum_core.flows.instances import CHAIN, CYCLE, FLOOR, Entry, as_rows, no_entries
from quantum_core.flows.links import REACH
from quantum_core.flows.timeline import Clock, Timeline, span_evidence
from quantum_core.graphs.adjacency import lower_bound
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel, routine

BEAM = 8
HOP_COST = 1.0
"""A chain takes a further hop only for this much evidence, which keeps bystanders out."""
_GIVE_UP = -2.5
"""A walk that is this much likelier by chance than in a scheme is not followed."""

# A walk's running sums and extremes.
RATE, CARRY, ODD, LATE, LOW, HIGH, DISORDER, FRESH, SCORE = range(9)


@kernel
def find_walks(
    payments: Payments, line: Timeline, links: Array, longest: int, part: tuple[int, int]
) -> tuple[Array, int]:
    """The best chain and the best cycle from each payment, and how often the beam was too narrow."""
    found, crowded, clock = no_entries(), 0, line.clock
    walks = np.empty((2, BEAM, longest), np.int32)
    sums = np.empty((2, BEAM, SCORE + 1))
    step = np.empty(SCORE + 1)
    best = np.empty((2, longest), np.int32)
    lengths = np.zeros(2, np.int64)
    scores = np.empty(2)
    for entry in range(*part):
        start = line.made.payments[entry]
        origin, overflowed = payments.sources[start], False
        walks[0, 0, 0], count, scores[:] = start, 1, FLOOR
        _begin(payments, clock, start, sums[0, 0])
        outset = payments.rate[start] - payments.payers[origin]
        last = line.got.starts[origin + 1]
        first = lower_bound(line.got.keys, line.got.starts[origin], last, clock.early[start])
        for hops in range(2, longest + 1):
            now, then, filled = hops % 2, 1 - hops % 2, 0
            for walk in range(count):
                path, before = walks[now, walk], sums[now, walk]
                tip = path[hops - 2]
                for back in range(first, min(last, first + 2 * REACH) if hops > 2 else first):
                    home = line.got.payments[back]
                    if line.got.others[back] != payments.targets[tip] or not _fits(
                        clock, start, home
                    ):
                        continue
                    _extend(payments, clock, before, tip, home, step)
                    score = outset + _evidence(clock, start, step, hops, True) + payments.aim[home]
                    if score > scores[CYCLE] and 3 * step[FRESH] >= hops:
                        _keep(path, home, hops, best[CYCLE])
                        scores[CYCLE], lengths[CYCLE] = score, hops
                for other in links[tip]:
                    if other < 0:
                        break
                    if not _fits(clock, start, other) or _revisits(payments, path, hops - 1, other):
                        continue
                    _extend(payments, clock, before, tip, other, step)
                    step[SCORE] = _evidence(clock, start, step, hops, True)
                    if step[SCORE] < _GIVE_UP:
                        continue
                    hopeful = outset + step[SCORE] - HOP_COST * (hops - 2) > scores[CHAIN]
                    if hopeful and hops > 2 and not step[DISORDER] and 3 * step[FRESH] >= 2 * hops:
                        score = outset + _evidence(clock, start, step, hops, False)
                        if score - HOP_COST * (hops - 2) > scores[CHAIN]:
                            _keep(path, other, hops, best[CHAIN])
                            scores[CHAIN] = score - HOP_COST * (hops - 2)
                            lengths[CHAIN] = hops
                    slot = filled if filled < BEAM else _weakest(sums[then])
                    overflowed |= filled == BEAM
                    if filled < BEAM or step[SCORE] > sums[then, slot, SCORE]:
                        _keep(path, other, hops, walks[then, slot])
                        for column in range(SCORE + 1):
                            sums[then, slot, column] = step[column]
                        filled = min(BEAM, filled + 1)
            if not (count := filled):
                break
        crowded += overflowed
        for kind in (CYCLE, CHAIN):
            if scores[kind] > FLOOR:
                _report(payments, clock, best[kind, : lengths[kind]], kind, scores[kind], found)
    return as_rows(found), crowded


@inner
def _begin(payments: Payments, clock: Clock, start: int, sums: Array) -> None:
    sums[RATE] = sums[CARRY] = sums[DISORDER] = 0
    sums[ODD] = payments.odd[start]
    sums[LATE] = clock.late[start]
    sums[FRESH] = payments.fresh[start]
    sums[LOW], sums[HIGH] = payments.low[start], payments.high[start]


@routine
def _extend(payments: Payments, clock: Clock, old: Array, tip: int, other: int, new: Array) -> None:
    new[RATE] = old[RATE] + payments.rate[other]
    new[CARRY] = old[CARRY] + carried(payments, tip, other)
    new[ODD] = old[ODD] + payments.odd[other]
    new[LATE] = max(old[LATE], clock.late[other])
    new[LOW] = min(old[LOW], payments.low[other])
    new[HIGH] = max(old[HIGH], payments.high[other])
    new[DISORDER] = old[DISORDER] + (clock.early[other] < clock.early[tip])
    new[FRESH] = old[FRESH] + payments.fresh[other]


@routine
def _evidence(clock: Clock, start: int, sums: Array, hops: int, circular: bool) -> float:
    """In all but the first payment's being made. Round a cycle, amounts need only be alike."""
    span, gaps = sums[LATE] - clock.early[start], hops - 1
    if sums[DISORDER]:
        timing = span_evidence(span, hops)
    else:
        # Payments at one moment are in order whichever came first.
        slack = (gaps - 1) * (clock.late[start] - clock.early[start]) / 2
        timing = max(0.0, math.lgamma(hops) - gaps * math.log(span + slack))
    alike = span_evidence(sums[HIGH] - sums[LOW], hops) if circular else 0.0
    amounts = max(0.0, sums[CARRY], alike - math.log1p(alike))
    return float(sums[RATE] + timing - math.log1p(timing) + amounts + max(0.0, sums[ODD]))


@inner
def _fits(clock: Clock, start: int, other: int) -> bool:
    return bool(0 <= clock.times[other] - clock.times[start] <= clock.window)


@inner
def _revisits(payments: Payments, path: Array, length: int, other: int) -> bool:
    seen = False
    for i in range(length):
        seen |= payments.sources[path[i]] == payments.targets[other]
    return seen


@inner
def _keep(path: Array, other: int, hops: int, into: Array) -> None:
    for i in range(hops - 1):
        into[i] = path[i]
    into[hops - 1] = other


@inner
def _weakest(sums: Array) -> int:
    weakest = 0
    for slot in range(1, BEAM):
        weakest = slot if sums[slot, SCORE] < sums[weakest, SCORE] else weakest
    return weakest


@kernel
def _report(
    payments: Payments, clock: Clock, path: Array, kind: int, score: float, found: list[Entry]
) -> None:
    """A payment gains what the weaker of its links does."""
    gains = np.full(len(path), np.inf)
    for i in range(1, len(path)):
        tip, other = path[i - 1], path[i]
        span = max(clock.late[tip], clock.late[other]) - min(clock.early[tip], clock.early[other])
        gain = payments.rate[other] + max(0.0, carried(payments, tip, other)) - math.log(span) - 2
        gains[i - 1] = min(gains[i - 1], gain)
        gains[i] = gain
    if kind == CYCLE:
        gains[-1] += payments.aim[path[-1]]
    for i in range(len(path)):
        found.append((-1 if i else np.int64(kind), score, np.int64(path[i]), gains[i]))
