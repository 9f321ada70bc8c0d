"""Passes over long arrays on this machine's threads, for steps too short to send to a cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import TypeVar

Part = TypeVar("Part")
Result = TypeVar("Result")

_ITEMS_PER_THREAD = 100_000
"""Fewer are done before a thread has started."""
_MOST_THREADS = 8
"""Such passes wait for memory, which more threads do not bring sooner."""
_STRETCH = 2**16
"""NumPy makes a temporary array of each step. So many items stay in the cache meanwhile."""

_limit = ContextVar[int | None]("threads", default=None)


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def at_most(threads: int | None) -> Iterator[None]:
    """Limits the threads of the passes inside. None means one for each core."""
    token = _limit.set(threads)
    try:
        yield
    finally:
        _limit.reset(token)


def thread_count(items: int) -> int:
    return max(1, min(_limit.get() or core_count(), _MOST_THREADS, items // _ITEMS_PER_THREAD))


def shares(items: int) -> list[slice]:
    """So many items, in a stretch for each thread."""
    count = thread_count(items)
    return [slice(*ends) for ends in pairwise(items * i // count for i in range(count + 1))]


def stretches(items: int) -> Iterator[slice]:
    return (slice(start, start + _STRETCH) for start in range(0, items, _STRETCH))


def side_by_side(task: Callable[[Part], Result], parts: Sequence[Part], items: int) -> list[Result]:
    """The results in the parts' order. `items` is the size of all parts together."""
    threads = min(thread_count(items), len(parts))
    if threads <= 1:
        return list(map(task, parts))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(task, parts))


def in_shares(task: Callable[[slice], Result], items: int) -> list[Result]:
    return side_by_side(task, shares(items), items)
