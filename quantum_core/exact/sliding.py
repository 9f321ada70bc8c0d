"""The kernel of the sweep through time. A relationship is known by its rank in time."""

from typing import NamedTuple

import numpy as np

from quantum_core.exact.lists import may_take
from quantum_core.exact.plan import ABOVE, EDGE, FAMILY, NODE, OWNER, TEST_COUNT, Plans
from quantum_core.graphs.adjacency import lower_bound
from quantum_core.graphs.by_time import TimeLists
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel, routine


class Sweep(NamedTuple):
    sources: Array
    targets: Array
    opens: Array
    """The earliest rank in the window that closes with each."""
    members: Array
    sides: Array
    """Per family of lists, which ranks are in it, and whether at their source and their target."""
    starts: Array
    ranks: Array
    others: Array
    following: Array
    firsts: Array
    """Per entry, the next and the first of its pair in its list. Empty if no pair repeats."""
    allowed: Array


class _State(NamedTuple):
    slices: Array
    """Per node and family, where its list enters and leaves the window."""
    marks: Array
    """Per node, a bit for each marked slice of the two pinned nodes that holds it."""
    nodes: Array
    scans: Array
    """Per level: the test whose slice is scanned, the next entry, and the end."""
    entries: Array


@kernel
def window_opens(times: Array, window: float) -> Array:
    opens, first = np.empty(len(times), np.int32), 0
    for rank in range(len(times)):
        while times[rank] - times[first] > window:
            first += 1
        opens[rank] = first
    return opens


@kernel
def link_repeats(lists: TimeLists) -> Array:
    """For each entry, the next in its list with the same other end, or -1."""
    following = np.full(len(lists.rows), -1, np.int32)
    latest = np.full(len(lists.starts), -1, np.int32)
    for node in range(len(lists.starts) - 1):
        for entry in range(lists.starts[node], lists.starts[node + 1]):
            other = np.uint32(lists.others[entry])
            if latest[other] >= lists.starts[node]:
                following[latest[other]] = entry
            latest[other] = entry
    return following


@kernel
def first_entries(following: Array) -> Array:
    firsts = np.arange(len(following))
    for entry in range(len(following)):
        if following[entry] < len(following):
            firsts[following[entry]] = firsts[entry]
    return firsts


@kernel
def sweep(
    data: Sweep,
    plans: Plans,
    edges: Array,
    begin: int,
    end: int,
    most_found: float,
    most_steps: float,
) -> tuple[Array, bool]:
    """An assignment for each instance that these ranks complete, and whether it got through."""
    size = plans.levels.shape[1]
    families = len(data.sides)
    slices = np.empty((len(data.allowed), families, 2), np.uint32)
    for node in range(len(slices)):
        for family in range(families):
            first, last = data.starts[family, node], data.starts[family, node + 1]
            slices[node, family, 0] = lower_bound(data.ranks, first, last, data.opens[begin])
            slices[node, family, 1] = lower_bound(data.ranks, first, last, begin)
    state = _State(
        slices,
        np.zeros(len(slices), np.uint64),
        np.zeros(size, np.int32),
        np.zeros((size, 3), np.int64),
        np.zeros(plans.edge_count, np.int64),
    )
    # Pages that are never written cost nothing.
    found = np.empty((int(most_found) + 1, size), np.int32)
    count = _slide(data, plans, edges, state, begin, end, found, most_steps)
    return found[: max(count, 0)].copy(), count >= 0


@routine
def _slide(
    data: Sweep,
    plans: Plans,
    edges: Array,
    state: _State,
    begin: int,
    end: int,
    found: Array,
    most_steps: float,
) -> int:
    count, steps, expired = 0, 0, data.opens[begin]
    for rank in range(begin, end):
        _move(data, state.slices, rank, 1)
        while expired < data.opens[rank]:
            _move(data, state.slices, expired, 0)
            expired += 1
        state.nodes[0], state.nodes[1] = data.sources[rank], data.targets[rank]
        for first in range(len(edges)):
            is_new = first == 0 or edges[first, 0] != edges[first - 1, 0]
            if is_new and _can_close(data, plans, state, first, edges[first, 1], rank):
                plan = _narrowest(plans, edges, state, first)
                count, more = _search(data, plans, state, plan, rank, found, count)
                steps += more
                if count == len(found) or steps > most_steps:
                    return -1
    return count


@inner
def _move(data: Sweep, slices: Array, rank: int, edge: int) -> None:
    for family in range(len(data.sides)):
        if data.members[family, rank]:
            if data.sides[family, 0]:
                slices[np.uint32(data.sources[rank]), family, edge] += 1
            if data.sides[family, 1]:
                slices[np.uint32(data.targets[rank]), family, edge] += 1


@inner
def _can_close(data: Sweep, plans: Plans, state: _State, plan: int, edge: int, rank: int) -> bool:
    """Whether the relationship fits the edge, and no slice that its two ends need is empty."""
    for level in range(2, len(state.nodes)):
        for t in range(plans.levels[plan, level, TEST_COUNT]):
            owner = plans.tests[plan, level, t, OWNER]
            family = plans.tests[plan, level, t, FAMILY]
            if owner < 2 and plans.tests[plan, level, t, EDGE] >= 0:
                node = np.uint32(state.nodes[owner])
                first = state.slices[node, family, 0]
                last = state.slices[node, family, 1]
                # The relationship itself leads to no further node.
                if first == last or (
                    first + 1 == last and data.sides[family, owner] and data.members[family, rank]
                ):
                    return False
    for t in range(plans.levels[plan, 1, TEST_COUNT]):
        family = plans.tests[plan, 1, t, FAMILY]
        tested = plans.tests[plan, 1, t, EDGE]
        if tested == edge and not data.members[family, rank]:
            return False
        if (
            tested >= 0
            and tested != edge
            and _latest(data, state, state.nodes[0], family, state.nodes[1]) < 0
        ):
            return False
    source_fits = may_take(data.allowed, state.nodes[0], plans.levels[plan, 0, NODE])
    return source_fits and may_take(data.allowed, state.nodes[1], plans.levels[plan, 1, NODE])


@inner
def _narrowest(plans: Plans, edges: Array, state: _State, first: int) -> int:
    """Of one edge's plans, the one with the fewest candidates for the next node."""
    best, fewest, plan = first, 2**62, first
    while plan < len(edges) and edges[plan, 0] == edges[first, 0]:
        _open(plans, state, plan, 2)
        if state.scans[2, 2] - state.scans[2, 1] < fewest:
            best = plan
            fewest = state.scans[2, 2] - state.scans[2, 1]
        plan += 1
    return best


@routine
def _search(
    data: Sweep, plans: Plans, state: _State, plan: int, rank: int, found: Array, count: int
) -> tuple[int, int]:
    nodes = state.nodes
    scans = state.scans
    levels = plans.levels[plan]
    level = 2
    marked = np.uint64(0)
    steps = 0
    repeats = len(data.following) > 0
    wanted = _open(plans, state, plan, level)
    while level > 1 and count < len(found):
        if wanted & ~marked and scans[level, 1] < scans[level, 2]:
            steps += _toggle(data, state, wanted & ~marked)
            marked |= wanted
        entry, end = np.uint64(scans[level, 1]), np.uint64(scans[level, 2])
        while entry < end and state.marks[np.uint32(data.others[entry])] & wanted != wanted:
            entry += np.uint64(1)
        steps += 4 + np.int64(entry) - scans[level, 1]
        if entry == end:
            level -= 1
            wanted = _needed_marks(plans, state, plan, level)
            continue
        scans[level, 1] = np.int64(entry) + 1
        nodes[level] = data.others[entry]
        # Of a pair's entries in a slice, the last stands for all.
        if (repeats and data.following[entry] < scans[level, 2]) or not _fits(
            data, plans, state, plan, level
        ):
            continue
        if level + 1 < len(nodes):
            level += 1
            wanted = _open(plans, state, plan, level)
        elif not repeats or _completes(data, plans, state, plan, rank):
            for place in range(len(nodes)):
                found[count, levels[place, NODE]] = nodes[place]
            count += 1
    _toggle(data, state, marked)
    return count, steps


@inner
def _open(plans: Plans, state: _State, plan: int, level: int) -> np.uint64:
    """Chooses the slice to scan: the shortest, but a pinned node's only if there is no other."""
    best = np.int64(2**62)
    for t in range(plans.levels[plan, level, TEST_COUNT]):
        owner = plans.tests[plan, level, t, OWNER]
        family = plans.tests[plan, level, t, FAMILY]
        node = np.uint32(state.nodes[owner])
        first = np.int64(state.slices[node, family, 0])
        last = np.int64(state.slices[node, family, 1])
        cost = last - first + (2**32 if owner < 2 else 0)
        if plans.tests[plan, level, t, EDGE] >= 0 and cost < best:
            best = cost
            state.scans[level, 0] = t
            state.scans[level, 1] = first
            state.scans[level, 2] = last
    return _needed_marks(plans, state, plan, level)


@inner
def _needed_marks(plans: Plans, state: _State, plan: int, level: int) -> np.uint64:
    wanted = np.uint64(0)
    for t in range(plans.levels[plan, level, TEST_COUNT]):
        owner = plans.tests[plan, level, t, OWNER]
        family = plans.tests[plan, level, t, FAMILY]
        if owner < 2 and t != state.scans[level, 0] and plans.tests[plan, level, t, EDGE] >= 0:
            wanted |= np.uint64(1) << np.uint64(2 * family + owner)
    return wanted


@inner
def _toggle(data: Sweep, state: _State, bits: np.uint64) -> int:
    """Each pair is toggled once, by its last entry."""
    steps, repeats = 0, len(data.following) > 0
    for place in range(2 * len(data.sides) if bits else 0):
        bit = np.uint64(1) << np.uint64(place)
        if bits & bit:
            node = np.uint32(state.nodes[place & 1])
            first = state.slices[node, place >> 1, 0]
            last = state.slices[node, place >> 1, 1]
            for entry in range(first, last):
                if not repeats or data.following[entry] >= last:
                    state.marks[np.uint32(data.others[entry])] ^= bit
            steps += int(last) - int(first)
    return steps


@inner
def _fits(data: Sweep, plans: Plans, state: _State, plan: int, level: int) -> bool:
    node, above = state.nodes[level], plans.levels[plan, level, ABOVE]
    for earlier in range(level):
        if state.nodes[earlier] == node or (above >> earlier & 1 and node < state.nodes[earlier]):
            return False
    for t in range(plans.levels[plan, level, TEST_COUNT]):
        owner = plans.tests[plan, level, t, OWNER]
        family = plans.tests[plan, level, t, FAMILY]
        is_open = (
            owner > 1 and t != state.scans[level, 0] and plans.tests[plan, level, t, EDGE] >= 0
        )
        if is_open and _latest(data, state, state.nodes[owner], family, node) < 0:
            return False
    return may_take(data.allowed, node, plans.levels[plan, level, NODE])


@inner
def _latest(data: Sweep, state: _State, owner: int, family: int, node: int) -> int:
    """The last entry of a pair in its owner's slice, or -1."""
    entry = np.int64(state.slices[owner, family, 1]) - 1
    while entry >= state.slices[owner, family, 0]:
        if data.others[entry] == node:
            return int(entry)
        entry -= 1
    return -1


@routine
def _completes(data: Sweep, plans: Plans, state: _State, plan: int, rank: int) -> bool:
    """Whether no earlier window holds a relationship of each of the match's pairs."""
    entries, closing = state.entries, 0
    for level in range(1, len(state.nodes)):
        for test in plans.tests[plan, level, : plans.levels[plan, level, TEST_COUNT]]:
            if test[EDGE] >= 0:
                owner = state.nodes[test[OWNER]]
                entries[test[EDGE]] = data.firsts[
                    _latest(data, state, owner, test[FAMILY], state.nodes[level])
                ]
    settled = False
    while not settled and closing < rank:
        settled = True
        for edge in range(len(entries)):
            while data.ranks[entries[edge]] < data.opens[closing]:
                entries[edge] = data.following[entries[edge]]
            if data.ranks[entries[edge]] > closing:
                closing, settled = data.ranks[entries[edge]], False
    return closing == rank
