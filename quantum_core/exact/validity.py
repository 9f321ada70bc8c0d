"""Whether an assignment satisfies the rules on time, and what it is worth."""

import numpy as np

from quantum_core.exact.lists import Lists, may_take
from quantum_core.exact.plan import COUNT, MEAN, PRODUCT, Plans
from quantum_core.graphs.adjacency import lower_bound
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, routine


@routine
def fits_window(lists: Lists, entries: Array, placed: int, window: float) -> bool:
    """Whether one time for each edge in the bit set `placed` lies within `window`."""
    last = -np.inf
    settled = False
    while not settled:
        settled = True
        for edge in range(len(entries)):
            if not placed >> edge & 1:
                continue
            start = lists.time_indptr[entries[edge]]
            end = lists.time_indptr[entries[edge] + 1]
            position = _first_within(lists.times, start, end, last, window)
            if position == end:
                return False
            if lists.times[position] > last:
                last = lists.times[position]
                settled = False
    return True


@routine
def value_of(lists: Lists, plans: Plans, assignment: Array, entries: Array) -> float:
    """What a complete assignment adds to its anchor pairs; -1 if it does not count."""
    if len(plans.images) and not _represents(lists, plans, assignment, entries):
        return -1.0
    if plans.weighting == COUNT:
        return 1.0
    if not len(lists.singles):
        return _value(lists, plans, entries, -np.inf)
    best = 0.0
    for entry in entries:
        for opening in lists.times[lists.time_indptr[entry] : lists.time_indptr[entry + 1]]:
            best = max(best, _value(lists, plans, entries, opening))
    return best


@inner
def _value(lists: Lists, plans: Plans, entries: Array, opening: float) -> float:
    """Of all amounts, or of those in the window that opens then. There, no edge may be missing."""
    value = 0.0
    for edge, entry in enumerate(entries):
        amount = lists.amounts[entry]
        if opening > -np.inf:
            end, amount = lists.time_indptr[entry + 1], 0.0
            first = last = lower_bound(lists.times, lists.time_indptr[entry], end, opening)
            while last < end and lists.times[last] - opening <= plans.window:
                amount, last = amount + lists.singles[last], last + 1
            if first == last:
                return 0.0
        if edge == 0 or plans.weighting == MEAN:
            value += amount
        else:
            value = value * amount if plans.weighting == PRODUCT else min(value, amount)
    return value / len(entries) if plans.weighting == MEAN else value


@inner
def _represents(lists: Lists, plans: Plans, assignment: Array, entries: Array) -> bool:
    """An instance counts if any of its assignments is valid, and only through the least of them."""
    best = -1
    for image in range(len(plans.images)):
        order = 0
        labelled = True
        for node in range(len(assignment)):
            placed = assignment[plans.images[image, node]]
            labelled &= may_take(lists.allowed, placed, node)
            if best >= 0 and order == 0:
                order = placed - assignment[plans.images[best, node]]
        if not labelled or order > 0:
            continue
        if not plans.ordered or _in_order(lists, entries, plans.edge_images[image], plans.window):
            best = image
    return best >= 0 and plans.keeps_labels[best]


@inner
def _in_order(lists: Lists, entries: Array, edges: Array, window: float) -> bool:
    opening = entries[edges[0]]
    for first in range(lists.time_indptr[opening], lists.time_indptr[opening + 1]):
        time = lists.times[first]
        for edge in edges[1:]:
            end = lists.time_indptr[entries[edge] + 1]
            position = lower_bound(lists.times, lists.time_indptr[entries[edge]], end, time)
            if position == end:
                return False
            time = lists.times[position]
        if time - lists.times[first] <= window:
            return True
    return False


@inner
def _first_within(times: Array, start: int, end: int, last: float, window: float) -> int:
    # `last - window` can round differently from the definition's `last - time`.
    while start < end:
        middle = (start + end) >> 1
        if last - times[middle] > window:
            start = middle + 1
        else:
            end = middle
    return start
