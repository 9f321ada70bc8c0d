"""Edges stored once, at their end of lower degree, for kernels that count per edge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from itertools import pairwise
from operator import iadd

import numpy as np
from scipy import sparse

from quantum_core.graphs.adjacency import BACKWARD, FORWARD, MUTUAL, Adjacency
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array, Int
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.runner import Runner
from quantum_core.runtime.sorting import occurrences, sort_by_fields
from quantum_core.runtime.threads import in_shares, shares, side_by_side

PERIODS = 64
"""The equal parts of the time from the first relationship to the last: a bit each in a word."""
ROUNDING = 1e-3
"""In periods, the most that a sum or a difference of times is off. Coarser times get no periods."""

# A relationship is sorted as one word: its lower rank, its higher rank, its period, its direction.
_LOWER, _HIGHER, _PERIOD = 36, 8, 2
_RANK = 2 ** (_LOWER - _HIGHER) - 1
_TOP_DEGREE = 0xFFFF
"""Degrees are capped to 16 bits, which NumPy sorts in linear time."""
_EDGES_PER_THREAD = 20_000
_COUNTED = np.array([0.0, 1.0, 1.0, 1.0])
"""By the direction bits that are wanted: a factor and not a test, as they are unpredictable."""
_SUM_PARTS = 2
"""Fixed, so that sums round alike on any number of threads."""


@dataclass(frozen=True, eq=False)
class Ranked:
    """Lists over ranks. Each holds O(sqrt(m)) entries (Chiba and Nishizeki, 1985)."""

    lists: Adjacency
    nodes: Array
    """The node of each rank."""
    periods: Array
    """Per edge, a bit for each period in which it has a relationship. Empty without times."""
    period: float
    """How long a period lasts."""

    def tally(
        self,
        counter: Callable[[Adjacency, int, int], Array],
        runner: Runner,
        lists: Adjacency | None = None,
    ) -> Array:
        """Sum `counter(lists, first, stride)`, which visits every stride-th rank, over threads."""
        stride = min(runner.workers, 1 + len(self.lists.indices) // _EDGES_PER_THREAD)
        task = partial(_strided, counter, lists or self.lists, stride)
        return np.asarray(reduce(iadd, runner.map("Counting motifs", task, range(stride))))

    def degrees(self, wanted: int = MUTUAL) -> Array:
        """For each rank, its neighbours in one of the wanted directions."""
        return np.asarray(self._degrees[wanted - 1])

    @cached_property
    def _degrees(self) -> Array:
        def over(ranks: tuple[int, int]) -> Array:
            counts = np.zeros((len(self.nodes), 2), np.uint64)
            _count_directions(self.lists, *ranks, counts)
            return counts

        ways, lower = reduce(iadd, self._in_parts(over)).view(np.int64).T
        return np.stack([ways & 0xFFFFFFFF, ways >> 32, lower + self.lists.lengths])

    def both_ways(self) -> tuple[Adjacency, Array]:
        """Lists over ranks with each edge at both its ends, and the two entries of each edge."""
        indptr, count = np.r_[0, np.cumsum(self.degrees())], len(self.lists.indices)
        links = Adjacency(indptr, np.empty(2 * count, np.int32), np.empty(2 * count, np.uint8))
        entries = np.empty((2, count), np.int64)
        _link(self.lists, indptr.copy(), links, entries)
        return links, entries

    def mutual(self) -> "Ranked":
        """Only the edges that go both ways."""
        edges = np.flatnonzero(self.lists.bits == MUTUAL)
        indptr = np.empty_like(self.lists.indptr)
        _count_below(edges, self.lists.indptr, indptr)
        lists = Adjacency(indptr, self.lists.indices[edges], self.lists.bits[edges])
        return Ranked(lists, self.nodes, self.periods[:0], 0.0)

    def counted_pairs(self, counts: Array) -> tuple[Array, Array, Array]:
        """The lower node, the higher node and the count of each edge that has one."""
        edges = np.flatnonzero(counts != 0)
        lower, higher = np.empty((2, len(edges)), np.int32)

        def name_ends(part: slice) -> None:
            _name_ends(self.lists, self.nodes, edges[part], lower[part], higher[part])

        in_shares(name_ends, len(edges))
        return lower, higher, counts[edges]

    def motif_graph(self, counts: Array) -> MotifGraph:
        return MotifGraph.from_counts(len(self.nodes), *self.counted_pairs(counts))

    def sums(self, wanted: int, values: Array) -> Array:
        """For each node, the sum over its neighbours in one of the wanted directions."""
        ranked_values = values[self.nodes]

        def over(ranks: tuple[int, int]) -> Array:
            _add_neighbours(
                self.lists, *ranks, wanted, ranked_values, sums := np.zeros(len(values))
            )
            return sums

        sums = np.empty(len(values))
        sums[self.nodes] = reduce(iadd, self._in_parts(over))
        return sums

    def edge_sums(self, per_edge: Array | None = None, per_rank: Array | None = None) -> Array:
        """For each rank, the sum over its edges of their whole number times their other end's."""
        size, (indptr, indices, _) = len(self.nodes), self.lists
        per_edge = np.ones(len(indices), np.int64) if per_edge is None else per_edge
        per_rank = np.ones(size, np.int64) if per_rank is None else per_rank
        starts = indptr.astype(np.int32) if len(indices) < 2**31 else indptr
        upper = sparse.csr_array((np.asarray(per_edge, np.int64), indices, starts), (size, size))
        return np.asarray(upper @ per_rank + upper.T @ per_rank)

    def _in_parts(self, task: Callable[[tuple[int, int]], Array]) -> list[Array]:
        """Over stretches of ranks that have about as many edges."""
        indptr = self.lists.indptr
        cuts = np.searchsorted(indptr, np.linspace(0, indptr[-1], _SUM_PARTS + 1).astype(int))
        return side_by_side(task, list(pairwise(cuts.tolist())), indptr[-1])


def rank_edges(size: int, sources: Array, targets: Array, times: Array | None = None) -> Ranked:
    nodes = _by_degree(size, sources, targets)
    ranks = np.empty(size, np.int32)
    ranks[nodes] = np.arange(size, dtype=np.int32)
    times, first, period = _periods_of(times)
    words = np.empty(len(sources), np.uint64)

    def pack(part: slice) -> None:
        _pack(ranks, sources[part], targets[part], times[part], first, period, words[part])

    in_shares(pack, len(words))
    width = max(size - 1, 0).bit_length()
    words = sort_by_fields(words, [(_HIGHER, width), (_LOWER, width)])
    lists, periods = _lists_of(size, words, timed=len(times) > 0)
    return Ranked(lists, nodes, periods, period)


def _by_degree(size: int, sources: Array, targets: Array) -> Array:
    total = np.add(*side_by_side(partial(occurrences, size=size), [sources, targets], len(sources)))
    return np.argsort(np.minimum(total, _TOP_DEGREE).astype(np.uint16), kind="stable").astype(
        np.int32
    )


def _periods_of(times: Array | None) -> tuple[Array, float, float]:
    """The times, the first of them and the length of a period. No times if they are too close."""
    if times is not None and len(times):
        times = np.require(times, np.float64, ["C", "W"])
        first, last = float(times.min()), float(times.max())
        period = (last - first) / PERIODS
        rounding = 4 * np.spacing(max(abs(first), abs(last)))
        if rounding < ROUNDING * period < np.inf:
            return times, first, period
    return np.empty(0), 0.0, 0.0


def _lists_of(size: int, words: Array, timed: bool) -> tuple[Adjacency, Array]:
    """From sorted words. Self-loops are left out, and the words of one edge are merged."""
    # A part begins with a rank's first word, so that it shares no list with another.
    firsts = words[[part.start for part in shares(len(words))[1:]]] >> _LOWER << _LOWER
    parts = np.split(words, np.searchsorted(words, firsts))
    offsets = np.cumsum([0, *side_by_side(_count_edges, parts, len(words))])
    count = offsets[-1]
    lists = Adjacency(
        np.zeros(size + 1, np.int64), np.empty(count, np.int32), np.empty(count, np.uint8)
    )
    periods = np.empty(count if timed else 0, np.uint64)
    side_by_side(lambda i: _unpack(parts[i], offsets[i], lists, periods), range(len(parts)), count)
    np.maximum.accumulate(lists.indptr, out=lists.indptr)
    return lists, periods


def _strided(
    counter: Callable[[Adjacency, int, int], Array], lists: Adjacency, stride: int, first: int
) -> Array:
    return counter(lists, first, stride)


@kernel
def _pack(
    ranks: Array,
    sources: Array,
    targets: Array,
    times: Array,
    first: float,
    period: float,
    words: Array,
) -> None:
    """A self-loop gets no direction."""
    for i in range(len(sources)):
        source = ranks[np.uint32(sources[i])]
        target = ranks[np.uint32(targets[i])]
        direction = FORWARD * (source < target) + BACKWARD * (source > target)
        lower, higher = min(source, target), max(source, target)
        words[i] = (np.int64(lower) << _LOWER) | (np.int64(higher) << _HIGHER) | direction
    for i in range(len(times)):
        words[i] |= np.uint64(min(np.int64((times[i] - first) / period), PERIODS - 1) << _PERIOD)  # type: ignore[operator]


@kernel
def _count_edges(words: Array) -> int:
    count, previous = 0, -1
    for i in range(len(words)):
        word: Int = np.int64(words[i])
        count += (word >> _HIGHER != previous) & (word & 3 != 0)
        previous = word >> _HIGHER
    return count


@kernel
def _unpack(words: Array, offset: int, lists: Adjacency, periods: Array) -> None:
    """It leaves 0 for the end of an empty list."""
    end, previous, bits, during = offset, -1, 0, 0
    for i in range(len(words)):
        word: Int = np.int64(words[i])
        if not word & 3:
            continue
        # Whether an edge repeats is unpredictable, so it is merged without a branch.
        repeats: Int = np.int64(word >> _HIGHER == previous)
        previous = word >> _HIGHER
        end += 1 - repeats
        edge = np.uint64(end - 1)
        bits = bits & -repeats | word & 3
        lists.indices[edge] = previous & _RANK
        lists.bits[edge] = bits
        lists.indptr[np.uint64((word >> _LOWER & _RANK) + 1)] = end
        if len(periods):
            during = during & -repeats | 1 << (word >> _PERIOD & PERIODS - 1)
            periods[edge] = during


@kernel
def _count_below(ascending: Array, bounds: Array, counts: Array) -> None:
    count = 0
    for i in range(len(bounds)):
        while count < len(ascending) and ascending[np.uint64(count)] < bounds[i]:
            count += 1
        counts[i] = count


@kernel
def _name_ends(lists: Adjacency, nodes: Array, edges: Array, lower: Array, higher: Array) -> None:
    rank = np.uint64(0)
    for i in range(len(edges)):
        while lists.indptr[rank + np.uint64(1)] <= edges[i]:
            rank += np.uint64(1)
        one, other = nodes[rank], nodes[np.uint32(lists.indices[np.uint64(edges[i])])]
        lower[i], higher[i] = min(one, other), max(one, other)


@kernel
def _count_directions(lists: Adjacency, first: int, last: int, counts: Array) -> None:
    """Per rank, its successors and predecessors in the halves of a word, and its lower neighbours."""
    half = np.uint64(32)
    for rank in range(first, last):
        own = np.uint64(0)
        for edge in range(np.uint64(lists.indptr[rank]), np.uint64(lists.indptr[rank + 1])):
            other = np.uint32(lists.indices[edge])
            out, into = np.uint64(lists.bits[edge] & 1), np.uint64(lists.bits[edge] >> 1)
            own += out | into << half
            counts[other, 0] += into | out << half
            counts[other, 1] += np.uint64(1)
        counts[rank, 0] += own


@kernel
def _link(lists: Adjacency, places: Array, links: Adjacency, entries: Array) -> None:
    """A rank has got all its lower neighbours when its turn comes, so each list ascends."""
    for rank in range(len(places) - 1):
        for edge in range(lists.indptr[rank], lists.indptr[rank + 1]):
            other, bits = np.uint32(lists.indices[edge]), lists.bits[edge]
            here, there = places[rank], places[other]
            places[rank], places[other] = here + 1, there + 1
            links.indices[here], links.indices[there] = other, rank
            links.bits[here], links.bits[there] = bits, _mirrored(np.int64(bits))
            entries[0, edge], entries[1, edge] = here, there


@inner
def _mirrored(bits: Int) -> Int:
    return bits >> 1 | (bits & 1) << 1


@kernel
def _add_neighbours(
    lists: Adjacency, first: int, last: int, wanted: int, values: Array, sums: Array
) -> None:
    mirrored = _mirrored(wanted)
    for rank in range(first, last):
        own, value = 0.0, values[rank]
        for edge in range(np.uint64(lists.indptr[rank]), np.uint64(lists.indptr[rank + 1])):
            other = np.uint32(lists.indices[edge])
            own += values[other] * _COUNTED[np.uint8(lists.bits[edge] & wanted)]
            sums[other] += value * _COUNTED[np.uint8(lists.bits[edge] & mirrored)]
        sums[rank] += own
