"""Two accounts that are linked through several others: scatter-gather, and pieces of layers."""

import math

import numpy as np

from quantum_core.flows.evidence import BROKEN, Payments, carried
from quantum_core.flows.instances import FLOOR, LAYERS, SCATTER_GATHER, Entry, as_rows, no_entries
from quantum_core.flows.links import REACH
from quantum_core.flows.timeline import Clock, Lists, Timeline, span_evidence
from quantum_core.graphs.adjacency import lower_bound
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel

STRETCH = 256
"""A busy account's payments are searched so many at a time."""
THROUGH, CO_PAYERS, CO_PAYEES = range(3)
"""From the first account to the second: on through the middle; both pay it; it pays both."""
_EDGES_TRIED = 12


@kernel
def find_diamonds(
    payments: Payments, line: Timeline, shape: int, capped: bool, part: tuple[int, int]
) -> Array:
    """From each account of the part. With `capped`, a shape alone is at best as rare as one.

    Communities are full of such shapes, so where times or amounts can tell, they must.
    """
    outward = line.fresh_got if shape == CO_PAYEES else line.fresh_made
    onward = line.fresh_got if shape == CO_PAYERS else line.fresh_made
    found, clock = no_entries(), line.clock
    # The paths to one far account form a linked list.
    latest = np.full(len(payments.payers), -1, np.int32)
    paths = np.empty((2 * REACH * STRETCH, 4), np.int32)
    group = np.empty((STRETCH, 2), np.int32)
    for account in range(*part):
        for first in range(outward.starts[account], outward.starts[account + 1], STRETCH):
            count = 0
            for entry in range(first, min(first + STRETCH, outward.starts[account + 1])):
                begin, end = _reach(
                    onward,
                    outward.others[entry],
                    outward.keys[entry],
                    shape == THROUGH and clock.timed,
                )
                for second in range(begin, end):
                    far = onward.others[second]
                    if far > account or (shape == THROUGH and far != account):
                        paths[count, 0] = outward.payments[entry]
                        paths[count, 1] = onward.payments[second]
                        paths[count, 2] = far
                        paths[count, 3] = latest[far]
                        latest[far] = count
                        count += 1
            for last in range(count - 1, -1, -1):
                path, size = latest[paths[last, 2]], 0
                latest[paths[last, 2]] = -1
                while path >= 0 and size < STRETCH:
                    group[size, 0], group[size, 1] = paths[path, 0], paths[path, 1]
                    path, size = paths[path, 3], size + 1
                if size > 1:
                    _best_paths(payments, clock, group[:size], shape, capped, found)
    return as_rows(found)


@inner
def _reach(lists: Lists, account: int, key: float, later: bool) -> tuple[int, int]:
    first, last = lists.starts[account], lists.starts[account + 1]
    middle = lower_bound(lists.keys, first, last, key)
    return middle if later else max(first, middle - REACH), min(last, middle + REACH)


@kernel
def _best_paths(
    payments: Payments, clock: Clock, group: Array, shape: int, capped: bool, found: list[Entry]
) -> None:
    """Those in the stretch of time that gives the best score."""
    size = len(group)
    best = FLOOR
    chosen = (np.int64(0), np.int64(0), 0.0)
    stride = 1 + (size - 1) // _EDGES_TRIED
    for opening in range(0, size, stride):
        for closing in range(size - 1, -1, -stride):
            first = _first(clock, group, size - 1 - opening)
            last = _last(clock, group, size - 1 - closing)
            if not 0 <= clock.times[last] - clock.times[first] <= clock.window:
                continue
            paths, shaped, carry, odd, one, two = 0, 0.0, 0.0, 0.0, 0, 0
            for i in range(size):
                if _inside(clock, group, i, first, last):
                    one, two = group[i, 0], group[i, 1]
                    paths = paths + 1
                    shaped = shaped + _path_evidence(payments, one, two, shape)
                    carry += max(BROKEN, carried(payments, one, two)) if shape == THROUGH else 0.0
                    odd += payments.odd[two] if shape != CO_PAYERS else 0.0
            if paths < 2:
                continue
            shaped += math.lgamma(paths + 1) - _choice(payments, one, shape == CO_PAYEES)
            shaped -= _choice(payments, two, shape != CO_PAYERS)
            subsets = math.lgamma(size + 1) - math.lgamma(paths + 1) - math.lgamma(size - paths + 1)
            shaped = min(shaped, -subsets) if capped else shaped
            timing = span_evidence(clock.late[last] - clock.early[first], 2 * paths)
            score = shaped + timing - math.log1p(timing) + max(0.0, carry) + max(0.0, odd)
            if score > best:
                best = score
                chosen = (np.int64(first), np.int64(last), timing / (2 * paths - 1))
    kind = SCATTER_GATHER if shape == THROUGH else LAYERS
    for i in range(size if best > FLOOR else 0):
        if _inside(clock, group, i, int(chosen[0]), int(chosen[1])):
            gain = _path_evidence(payments, group[i, 0], group[i, 1], shape) / 2 + chosen[2] - 1
            found.append((kind, best, np.int64(group[i, 0]), gain))
            found.append((-1, best, np.int64(group[i, 1]), gain))
            kind = -1


@inner
def _first(clock: Clock, group: Array, i: int) -> int:
    return int(group[i, 0] if clock.early[group[i, 0]] <= clock.early[group[i, 1]] else group[i, 1])


@inner
def _last(clock: Clock, group: Array, i: int) -> int:
    return int(group[i, 1] if clock.early[group[i, 0]] <= clock.early[group[i, 1]] else group[i, 0])


@inner
def _inside(clock: Clock, group: Array, i: int, first: int, last: int) -> bool:
    begins = clock.early[_first(clock, group, i)]
    ends = clock.early[_last(clock, group, i)]
    return bool(clock.early[first] <= begins and ends <= clock.early[last])


@inner
def _choice(payments: Payments, payment: int, payee: bool) -> float:
    """What it costs that the account at one end of a payment could have been any."""
    return float(payments.aim[payment] if payee else payments.payers[payments.sources[payment]])


@inner
def _path_evidence(payments: Payments, one: int, two: int, shape: int) -> float:
    both = payments.rate[one] + payments.aim[one] + payments.rate[two] + payments.aim[two]
    return float(both - _choice(payments, one, shape != CO_PAYEES))
