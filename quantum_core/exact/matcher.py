"""The general engine: a backtracking search for any motif, which hands out matches in batches."""

from typing import NamedTuple

import numpy as np

from quantum_core.exact.lists import Lists, entry_of, may_take
from quantum_core.exact.plan import ABOVE, COUNT, EDGE, FAMILY, NODE, OWNER, TEST_COUNT, Plans
from quantum_core.exact.validity import fits_window, value_of
from quantum_core.graphs.adjacency import lower_bound
from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, routine

_PLAN, _DEPTH, _MARKED, _SECOND, STEPS, FOUND = range(6)
_BATCH = 1024


class Search(NamedTuple):
    """The scratch space of one thread. `found` and `values` hold the latest batch."""

    state: Array
    nodes: Array
    """The node placed at each level."""
    assignment: Array
    """The same, by motif node."""
    candidates: Array
    cursors: Array
    counts: Array
    marks: Array
    """Per node, a bit for each list of the start node that holds it."""
    entries: Array
    placed: Array
    """Per level, a bit for each edge that is matched by then."""
    found: Array
    values: Array


def new_search(lists: Lists, plans: Plans) -> Search:
    size = plans.levels.shape[1]
    return Search(
        state=np.array([0, 0, -1, -1, 0, 0], np.int64),
        nodes=np.zeros(size, np.int32),
        assignment=np.zeros(size, np.int32),
        candidates=np.empty((size, np.diff(lists.indptr).max(initial=1)), np.int32),
        cursors=np.zeros(size, np.int64),
        counts=np.zeros(size, np.int64),
        marks=np.zeros(len(lists.allowed), np.uint32),
        entries=np.zeros(plans.edge_count, np.int64),
        placed=np.zeros(size, np.int64),
        found=np.empty((_BATCH, size), np.int32),
        values=np.empty(_BATCH),
    )


@inner
def binomial(count: int, chosen: int) -> float:
    """Exact while the result is below 2^53, for `chosen` up to 4."""
    if count < chosen:
        return 0.0
    exact, approximate = 1, 1.0
    for i in range(chosen):
        exact = exact * (count - i) // (i + 1)
        approximate *= (count - i) / (i + 1)
    # Beyond this the integer may have wrapped around.
    return float(exact) if approximate < 2.0**60 else approximate


@routine
def begin(lists: Lists, plans: Plans, search: Search, plan: Int, start: Int, second: Int) -> bool:
    """Start a search at a node, with the plan's second node pinned unless `second` is -1."""
    state = search.state
    state[_PLAN], state[_SECOND], state[_DEPTH] = plan, second, 0
    if not may_take(lists.allowed, start, plans.levels[plan, 0, NODE]):
        return False
    if state[_MARKED] != start:
        if state[_MARKED] >= 0:
            _toggle_marks(lists, search, state[_MARKED])
        _toggle_marks(lists, search, start)
        state[_MARKED] = start
    search.nodes[0] = search.assignment[plans.levels[plan, 0, NODE]] = start
    state[_DEPTH] = 1
    collect(lists, plans, search, state[_DEPTH])
    return True


@routine
def next_batch(lists: Lists, plans: Plans, search: Search) -> bool:
    """Fill `search.found` with further matches, `state[FOUND]` of them. False if there are none."""
    size = len(search.nodes)
    tail = plans.tails[search.state[_PLAN]]
    depth = search.state[_DEPTH]
    detailed = plans.weighting != COUNT or len(plans.images) > 0
    count = 0
    while depth > 0 and count < len(search.values):
        if search.cursors[depth] == search.counts[depth]:
            depth -= 1
            continue
        search.cursors[depth] += 1
        if not place(lists, plans, search, depth, search.cursors[depth] - 1):
            continue
        if depth + 1 < size:
            collect(lists, plans, search, depth + 1)
        if depth + 1 < size - tail:
            depth += 1
            continue
        if tail:
            value = binomial(search.counts[depth + 1], tail)
            if value == 0:
                continue
        else:
            value = value_of(lists, plans, search.assignment, search.entries) if detailed else 1.0
            if value < 0:
                continue
        for node in range(size):
            search.found[count, node] = search.assignment[node]
        search.values[count] = value
        count += 1
    search.state[_DEPTH], search.state[FOUND] = depth, count
    return count > 0


@inner
def place(lists: Lists, plans: Plans, search: Search, level: int, candidate: int) -> bool:
    """Put a candidate at a level. False if the edges so far already miss the window."""
    plan = search.state[_PLAN]
    node = search.candidates[level, candidate]
    search.nodes[level] = search.assignment[plans.levels[plan, level, NODE]] = node
    if plans.weighting == COUNT and len(lists.times) == 0:
        return True
    search.placed[level] = search.placed[level - 1]
    for t in range(plans.levels[plan, level, TEST_COUNT]):
        test = plans.tests[plan, level, t]
        if test[EDGE] >= 0:
            owner = search.nodes[test[OWNER]]
            search.entries[test[EDGE]] = entry_of(lists, test[FAMILY], owner, node)
            search.placed[level] |= 1 << test[EDGE]
    if plans.window == np.inf:
        return True
    return fits_window(lists, search.entries, search.placed[level], plans.window)


@routine
def collect(lists: Lists, plans: Plans, search: Search, level: int) -> None:
    """List the nodes that can take a level: scan one list, and test its entries in the others."""
    step = plans.levels[search.state[_PLAN], level]
    tests = plans.tests[search.state[_PLAN], level]
    nodes = search.nodes
    lowest = 0
    for earlier in range(level):
        if step[ABOVE] >> earlier & 1:
            lowest = max(lowest, nodes[earlier] + 1)
    marked = tested = 0
    scanned, shortest = -1, np.inf
    for t in range(step[TEST_COUNT]):
        owner = tests[t, OWNER]
        family = tests[t, FAMILY]
        wanted = tests[t, EDGE] >= 0
        if owner == 0:
            tested |= 1 << family
            marked |= wanted << family
        length = lists.indptr[family, nodes[owner] + 1] - lists.indptr[family, nodes[owner]]
        # Not scanning the start's list leaves a cheap mark test; any other, a binary search.
        if wanted and length * (4 if owner == 0 else 1) < shortest:
            scanned = t
            shortest = length * (4 if owner == 0 else 1)

    pinned = search.state[_SECOND] if level == 1 else -1
    start, end = 0, 1
    if pinned >= 0:
        scanned = -1
    else:
        row = lists.indptr[tests[scanned, FAMILY]]
        owner = nodes[tests[scanned, OWNER]]
        start, end = row[owner], row[owner + 1]
        if lowest:
            start = lower_bound(lists.indices, start, end, lowest)
    count = 0
    steps = 1 + end - start
    for position in range(start, end):
        node = pinned if pinned >= 0 else lists.indices[position]
        if search.marks[node] & tested != marked or not may_take(lists.allowed, node, step[NODE]):
            continue
        fits = True
        for earlier in range(level):
            fits &= nodes[earlier] != node
        for t in range(step[TEST_COUNT]):
            if fits and t != scanned and tests[t, OWNER] != 0:
                present = entry_of(lists, tests[t, FAMILY], nodes[tests[t, OWNER]], node) >= 0
                fits = present == (tests[t, EDGE] >= 0)
                steps += 8
        if fits:
            search.candidates[level, count] = node
            count += 1
    search.cursors[level], search.counts[level] = 0, count
    search.state[STEPS] += steps + 4 * count


@inner
def _toggle_marks(lists: Lists, search: Search, node: int) -> None:
    for family in range(len(lists.indptr)):
        for position in range(lists.indptr[family, node], lists.indptr[family, node + 1]):
            search.marks[lists.indices[position]] ^= np.uint32(1 << family)
