"""Payments in the order of time, with each account's own in lists."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from quantum_core.graphs.adjacency import spans
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel


class Lists(NamedTuple):
    """Owner u has the payments from `starts[u]` to `starts[u + 1]`, in the order given."""

    starts: Array
    payments: Array

    @property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    def of(self, owner: int) -> Array:
        return self.payments[self.starts[owner] : self.starts[owner + 1]]

    def of_all(self, owners: Array) -> Array:
        firsts = self.starts[owners]
        return self.payments[spans(firsts, self.starts[owners + 1] - firsts)]

    def parts(self, size: int) -> list[tuple[int, int]]:
        """Ranges of owners with about so many payments each."""
        cuts = np.searchsorted(self.starts, np.arange(size, len(self.payments), size))
        return list(pairwise(np.unique(np.r_[0, cuts, len(self.starts) - 1]).tolist()))


class Ledger(NamedTuple):
    """A payment is a position in these arrays, which are the same for any order of the input.

    They are sorted by time, then by `late` and by falling amount. Self-loops are left out.
    """

    rows: Array
    """Each payment's row in the graph."""
    payers: Array
    payees: Array
    amounts: Array
    """All 1 if the graph has none."""
    times: Array
    """All 0 if the graph has none."""
    late: Array
    """Of payments at one time, money arrives before it leaves. Where they form a circle, one
    cannot: it is late, and funds only what its payee pays afterwards."""
    turns: Array
    """The payments in an order in which each comes after all that can fund it."""
    made: Lists
    got: Lists

    @property
    def accounts(self) -> int:
        return len(self.made.starts) - 1


def ledger_of(graph: Graph, ranks: Array | None = None, first: Array | None = None) -> Ledger:
    """Of payments at one time, money arrives before it leaves, and larger amounts go first.

    `ranks` order the accounts, for payments of one time and one amount. By default their numbers
    do. A circle of payments begins with an account that is marked in `first`, if it has one.
    """
    count = len(graph.sources)
    times = np.zeros(count) if graph.times is None else graph.times.astype(np.float64, copy=False)
    amounts = np.ones(count) if graph.amounts is None else graph.amounts
    rows = _in_order(graph, times, amounts, np.arange(graph.size) if ranks is None else ranks)
    times = times[rows]
    by_payer = _by_payer(graph.sources[rows], times, first)
    grouped = rows[by_payer]
    turns, is_late = _settle_ties(graph.sources[grouped], graph.targets[grouped], times, graph.size)
    turns, late = by_payer[turns], np.zeros(len(rows), bool)
    late[by_payer[is_late]] = True
    if late.any():
        order = np.lexsort([late, times]).astype(np.int32)
        rows, late, turns = rows[order], late[order], np.argsort(order).astype(np.int32)[turns]
    payers, payees = graph.sources[rows], graph.targets[rows]
    made, got = lists_by(payers, graph.size), lists_by(payees, graph.size)
    return Ledger(rows, payers, payees, amounts[rows].astype(float), times, late, turns, made, got)


def lists_by(owners: Array, size: int, payments: Array | None = None) -> Lists:
    """Deals the payments, or else all, to their owners in linear time."""
    chosen = owners if payments is None else owners[payments]
    one_a_row = np.arange(len(chosen) + 1, dtype=np.int32)
    entries = (np.ones(len(chosen), bool), chosen.astype(np.int32, copy=False), one_a_row)
    columns = sparse.csr_array(entries, shape=(len(chosen), size)).tocsc()
    dealt = columns.indices if payments is None else payments[columns.indices]
    return Lists(columns.indptr.astype(np.int32, copy=False), dealt.astype(np.int32, copy=False))


def members_of(rings: Array) -> Lists:
    """Each ring's payments, from each payment's ring or -1."""
    return lists_by(rings, rings.max(initial=-1) + 1, np.flatnonzero(rings >= 0))


def ranks_by_business(graph: Graph) -> Array:
    """An order of the accounts in which names have the last say: by their times and amounts."""
    payments = np.bincount(np.r_[graph.sources, graph.targets], minlength=graph.size)
    return ranks_by(*traits_of(graph, payments))


def traits_of(graph: Graph, payments: Array) -> tuple[list[Array], list[Array]]:
    """What tells accounts apart: sums over these payments, and least values among them.

    `payments` is each account's number of them in the whole network.
    """

    def least(values: Array | None, sign: int, accounts: Array) -> Array:
        result = np.full(graph.size, np.inf)
        if values is not None:
            np.minimum.at(result, accounts, sign * values.astype(float, copy=False))
        return result

    sides = (graph.sources, graph.targets)
    counts = [np.bincount(side, minlength=graph.size) for side in sides]
    # Accounts with the same figures of their own may still deal with busier or quieter others.
    around = [
        np.bincount(side, payments[others], graph.size)
        for side, others in zip(sides, sides[::-1], strict=True)
    ]
    latest = [least(values, -1, side) for values in (graph.times, graph.amounts) for side in sides]
    earliest = np.minimum(*(least(graph.times, 1, side) for side in sides))
    return [*around, *counts], [*latest, earliest]


def ranks_by(sums: list[Array], least: list[Array]) -> Array:
    return np.argsort(np.lexsort([*sums, *least]))


def _tied(times: Array) -> Array:
    """The positions of the sorted times that equal another."""
    is_new_time = np.diff(times, prepend=-np.inf, append=np.inf) != 0
    return np.flatnonzero(~(is_new_time[:-1] & is_new_time[1:]))


def _in_order(graph: Graph, times: Array, amounts: Array, ranks: Array) -> Array:
    rows = np.argsort(times).astype(np.int32)
    rows = rows[graph.sources[rows] != graph.targets[rows]]
    tied = _tied(times[rows])
    some = rows[tied]
    pairs = ranks[graph.sources[some]].astype(np.int64) << 32 | ranks[graph.targets[some]]
    rows[tied] = some[np.lexsort([some, pairs, -amounts[some].astype(float), times[some]])]
    return np.asarray(rows)


def _by_payer(payers: Array, times: Array, first: Array | None) -> Array:
    """Within each moment, brings each payer's payments to the place of its first."""
    order, tied = np.arange(len(times), dtype=np.int32), _tied(times)
    moments = np.searchsorted(times, times[tied])
    _, places, groups = np.unique(moments << 32 | payers[tied], True, True)
    waits = np.zeros(len(tied), bool) if first is None else ~first[payers[tied]]
    order[tied] = tied[np.lexsort([places[groups], waits, moments])]
    return order


@kernel
def _settle_ties(payers: Array, payees: Array, times: Array, accounts: int) -> tuple[Array, Array]:
    """A depth-first search through each moment's payments, from its payers in their order."""
    count = len(payers)
    turns = np.empty(count, np.int32)
    late = np.zeros(count, np.bool_)
    waiting = np.zeros(accounts, np.int32)  # One more than its first payment, until it is visited.
    on_path = np.zeros(accounts, np.bool_)
    path = np.empty(accounts, np.int32)  # For each account on it, the next payment to follow.
    first = 0
    while first < count:
        last = first
        while last < count and times[last] == times[first]:
            if waiting[payers[last]] == 0:
                waiting[payers[last]] = last + 1
            last += 1
        unplaced = last
        for root in range(first, last):
            depth = 1 if waiting[payers[root]] else 0
            path[0], waiting[payers[root]], on_path[payers[root]] = root, 0, depth == 1
            while depth:
                payment = path[depth - 1]
                payer, payee = payers[payment], payees[payment]
                if waiting[payee]:
                    path[depth], waiting[payee], on_path[payee] = waiting[payee] - 1, 0, True
                    depth += 1
                    continue
                late[payment] = on_path[payee]
                if payment + 1 < last and payers[payment + 1] == payer:
                    path[depth - 1] += 1
                    continue
                while payment >= first and payers[payment] == payer:
                    unplaced -= 1
                    turns[unplaced] = payment
                    payment -= 1
                on_path[payer] = False
                depth -= 1
        first = last
    return turns, late
