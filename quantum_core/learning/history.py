"""What the earlier payments say of each payment. Nothing here looks at a later one.

With time and direction turned round, the same code says what the later ones do.
"""

from collections.abc import Sequence
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from quantum_core.flows.background import TINY
from quantum_core.flows.constants import Constants
from quantum_core.flows.ledger import Ledger, lists_by
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel, routine

SIDES = ("payer_made", "payer_got", "payee_got", "payee_made")
OF_SIDE = ("count", "partners", "gap", "new_gap", "new_share", "standout", "unlike", "unlike_gap")
OF_WINDOW = ("count", "new", "alike", "sum")
OF_PAYMENT = (
    *("size", "pair_count", "pair_gap", "pair_ratio", "pair_beat", "depth", "funder_fan"),
    *("cycle", "squares"),
)
NEVER = 50.0
"""The logarithm of a gap, or of a ratio, where there is no other payment to measure it by."""
_BINS_AN_OCTAVE, _BINS = 16, 4096
"""Amounts are ranked among the earlier ones to within 4%, from 2 ** -128 to 2 ** 128."""
_BRANCHES, _VISITS = 6, 96
"""The search for loops follows so many of an account's last payments in, and so many in all."""


class History(NamedTuple):
    """Payments in the order in which they can have happened."""

    payers: Array
    payees: Array
    logs: Array
    times: Array
    starts: Array
    """With `entries`: list 2a has what account a paid, and list 2a + 1 what it was paid."""
    entries: Array
    places: Array
    """By payment and side: where that list ends just before the payment."""
    partners: Array
    """By entry: with how many accounts its list has dealt up to it."""
    previous: Array
    """The pair's last payment before, or -1."""
    repeats: Array
    depth: Array
    """The passes of like amounts in a row that lead to it."""
    funders: Array
    is_stopped: Array
    """Whether its payer is a service by then."""
    unseen: Array
    """By list: the payments before those that are here, and their partners."""


class Parts(IntFlag):
    """Of a payment's features. Its size and depth, which need all earlier payments, are in none."""

    PAIR = 1
    LOOPS = 2
    PAYER = 4
    PAYEE = 8
    ALL = 15

    def rows(self, windows: int) -> range:
        """Of one part, in what `described` gives."""
        first, width = len(OF_PAYMENT), 2 * (len(OF_SIDE) + windows * len(OF_WINDOW))
        bounds = {self.PAIR: (1, 5), self.LOOPS: (6, first), self.PAYER: (first, first + width)}
        return range(*bounds.get(self, (first + width, first + 2 * width)))


_PAIR, _LOOPS, _PAYER = int(Parts.PAIR), int(Parts.LOOPS), int(Parts.PAYER)


def history_of(ledger: Ledger, stops: Array, constants: Constants, ahead: bool = False) -> History:
    """With `ahead` it begins with the last payment, and each goes from its payee to its payer."""
    order = ledger.turns[::-1] if ahead else ledger.turns
    payers, payees = ledger.payers[order], ledger.payees[order]
    payers, payees = (payees, payers) if ahead else (payers, payees)
    times = ledger.times[order] * (-1 if ahead else 1)
    return history_in_order(payers, payees, ledger.amounts[order], times, stops, constants)


def history_in_order(
    payers: Array,
    payees: Array,
    amounts: Array,
    times: Array,
    stops: Array,
    constants: Constants,
    is_new: Array | None = None,
    unseen: Array | None = None,
) -> History:
    """Where earlier payments are left out, `is_new` marks each pair's very first."""
    logs, count = logs_of(amounts), len(payers)
    owners = np.stack([2 * payers, 2 * payees + 1], axis=1).ravel()
    starts, entries = lists_by(owners, 2 * len(stops))

    by_pair = np.argsort(payers.astype(np.int64) << 32 | payees, kind="stable").astype(np.int32)
    is_again = (np.diff(payers[by_pair]) == 0) & (np.diff(payees[by_pair]) == 0)
    previous = np.full(count, -1, np.int32)
    previous[by_pair[1:][is_again]] = by_pair[:-1][is_again]
    if is_new is not None:
        previous = np.where(is_new, -1, np.arange(count, dtype=np.int32))
    history = History(
        *(payers, payees, logs, times, starts, entries >> 1),
        places=np.empty((count, len(SIDES)), np.int32),
        partners=np.empty(2 * count, np.int32),
        previous=previous,
        repeats=np.zeros(count, np.int32),
        depth=np.zeros(count, np.int32),
        funders=np.full(count, -1, np.int32),
        is_stopped=stops[payers],
        unseen=np.zeros((2 * len(stops), 2), np.int64) if unseen is None else unseen,
    )
    limits = (int(constants.reach) // 2, constants.like, int(constants.busy))
    _sweep(history, starts[:-1].copy(), *limits)
    return history


def logs_of(amounts: Array) -> Array:
    return np.asarray(np.log(amounts.clip(TINY)))


def bins_of(logs: Array) -> tuple[Array, Array]:
    """Each amount's bin, and the number in each bin."""
    bins = (
        (np.floor(logs / np.log(2) * _BINS_AN_OCTAVE) + _BINS // 2)
        .clip(1, _BINS - 1)
        .astype(np.int32)
    )
    return bins, np.bincount(bins, minlength=_BINS)


def sizes_so_far(logs: Array, earlier: Array | None = None) -> Array:
    """Each amount's rank among those before it. `earlier` has further ones, counted by bin."""
    totals = np.cumsum(np.zeros(_BINS, np.int64) if earlier is None else earlier)
    nodes, sizes = np.arange(_BINS), np.empty(len(logs), np.float32)
    _rank(bins_of(logs)[0], totals - totals[nodes & nodes - 1], int(totals[-1]), sizes)
    return sizes


def names_of(windows: Sequence[str], ahead: bool = False) -> list[str]:
    """Of the rows that `described` gives."""
    sides = [*SIDES[2:], *SIDES[:2]] if ahead else SIDES
    per_side = [*OF_SIDE, *(f"{name}_{window}" for window in windows for name in OF_WINDOW)]
    names = [*OF_PAYMENT, *(f"{side}_{name}" for side in sides for name in per_side)]
    return [("later_" if ahead else "past_") + name for name in names]


def described(
    history: History,
    payments: Array,
    windows: Array,
    constants: Constants,
    parts: Parts = Parts.ALL,
) -> Array:
    """A row a feature, and a column for each of these places in the history. `windows` ascend.

    The first row is left for `sizes_so_far`.
    """
    width = len(OF_PAYMENT) + len(SIDES) * (len(OF_SIDE) + len(windows) * len(OF_WINDOW))
    table = np.zeros((len(payments), width), np.float32)
    queue = np.empty((_VISITS + _BRANCHES, 2), np.int32)
    limits = (int(constants.reach) // 2, constants.like)
    _describe(history, payments, windows, *limits, int(parts), queue, table)
    return np.ascontiguousarray(table.T)


@inner
def _partners(history: History, own: int, place: int) -> int:
    is_first = place == history.starts[own]
    return int(history.unseen[own, 1] if is_first else history.partners[place - 1])


@inner
def _list_of(history: History, payment: int, side: int) -> int:
    account = history.payers[payment] if side < 2 else history.payees[payment]
    return 2 * account + (side == 1 or side == 2)  # type: ignore[no-any-return]


@kernel
def _sweep(history: History, ends: Array, reach: int, like: float, busy: int) -> None:
    """Fills in what depends on the payments before."""
    for payment in range(len(history.logs)):
        dealt_with, is_new = 0, history.previous[payment] < 0
        for side in range(4):
            own = _list_of(history, payment, side)
            history.places[payment, side] = ends[own]
            dealt_with += _partners(history, own, ends[own]) if side < 2 else 0
            if side % 2 == 0:
                history.partners[ends[own]] = _partners(history, own, ends[own]) + is_new
                ends[own] += 1
        if not is_new:
            history.repeats[payment] = history.repeats[history.previous[payment]] + 1
        history.is_stopped[payment] |= dealt_with > busy

        last, nearest = history.places[payment, 1], np.inf
        first = max(history.starts[_list_of(history, payment, 1)], last - reach)
        for entry in range(last - 1, last - 1 if history.is_stopped[payment] else first - 1, -1):
            other = history.entries[entry]
            unlike = abs(history.logs[payment] - history.logs[other])
            distance = (last - entry) * (unlike + like / 10)
            if unlike <= like and distance < nearest:
                history.funders[payment], nearest = other, distance
                history.depth[payment] = history.depth[other] + 1


@kernel
def _rank(bins: Array, tree: Array, before: int, sizes: Array) -> None:
    """`tree` counts the amounts so far (Fenwick, 1994)."""
    for payment in range(len(bins)):
        below, node = 0, bins[payment] - 1
        while node > 0:
            below, node = below + tree[node], node - (node & -node)
        sizes[payment], node = (below + 0.5) / (before + payment + 1), bins[payment]
        while node < len(tree):
            tree[node] += 1
            node += node & -node


@kernel
def _describe(
    history: History,
    payments: Array,
    windows: Array,
    reach: int,
    like: float,
    parts: int,
    queue: Array,
    table: Array,
) -> None:
    times, logs = history.times, history.logs
    for number in range(len(payments)):
        payment, row = payments[number], table[number]
        previous, funder = history.previous[payment], history.funders[payment]
        row[1], row[2], row[3], row[4] = history.repeats[payment], NEVER, NEVER, NEVER
        row[5] = history.depth[payment]
        if parts & _PAIR and previous >= 0:
            row[2] = np.log1p(times[payment] - times[previous])
            row[3] = logs[payment] - logs[previous]
            if history.previous[previous] >= 0:
                row[4] = row[2] - np.log1p(times[previous] - times[history.previous[previous]])
        if parts & _LOOPS and funder >= 0:
            own, last = _list_of(history, funder, 0), history.places[funder, 0]
            for entry in range(max(history.starts[own], last - reach), last):
                row[6] += times[payment] - times[history.entries[entry]] <= windows[-1]
        if parts & _LOOPS:
            row[7] = _cycle(history, payment, windows[-1], queue)
            row[8] = _squares(history, payment, windows[-1], reach)
        width = (len(row) - 9) // 4
        for side in range(4):
            if parts & _PAYER << side // 2:
                _look_back(history, payment, side, windows, reach, like, row[9 + side * width :])


@routine
def _look_back(
    history: History, payment: int, side: int, windows: Array, reach: int, like: float, row: Array
) -> None:
    """At the last `reach` payments of one list."""
    own, last = _list_of(history, payment, side), history.places[payment, side]
    first = max(history.starts[own], last - reach)
    row[0] = history.unseen[own, 0] + last - history.starts[own]
    row[1] = _partners(history, own, last)
    gap_to_last = gap_to_new = gap_to_likest = -1.0
    likest = NEVER
    for entry in range(first, last):
        other = history.entries[entry]
        gap, ratio = (
            history.times[payment] - history.times[other],
            history.logs[other] - history.logs[payment],
        )
        is_new = history.previous[other] < 0
        is_same_pair = (history.payers[other] == history.payers[payment]) and (
            history.payees[other] == history.payees[payment]
        )
        gap_to_last, gap_to_new = gap, gap if is_new else gap_to_new
        row[4] += is_new / (last - first)
        row[5] -= ratio / (last - first)
        if gap > windows[-1]:
            continue
        if not is_same_pair and abs(ratio) <= likest:
            likest, gap_to_likest = abs(ratio), gap
        share = np.exp(min(ratio, NEVER))
        for window in range(len(windows)):
            if gap <= windows[window]:
                row[8 + 4 * window] += 1
                row[9 + 4 * window] += is_new
                row[10 + 4 * window] += abs(ratio) <= like and not is_same_pair
                row[11 + 4 * window] += share
    row[2] = np.log1p(gap_to_last) if gap_to_last >= 0 else NEVER
    row[3] = np.log1p(gap_to_new) if gap_to_new >= 0 else NEVER
    row[6], row[7] = likest, np.log1p(gap_to_likest) if gap_to_likest >= 0 else NEVER


@routine
def _cycle(history: History, payment: int, window: float, queue: Array) -> int:
    """The hops of the shortest cycle in time order that it closes, or 0."""
    queue[0, 0], queue[0, 1], waiting = payment, 1, 1
    for visit in range(_VISITS):
        if visit == waiting:
            break
        later, hops = queue[visit, 0], queue[visit, 1]
        if history.is_stopped[later]:
            continue
        last = history.places[later, 1]
        first = max(history.starts[_list_of(history, later, 1)], last - _BRANCHES)
        for entry in range(last - 1, first - 1, -1):
            other = history.entries[entry]
            if history.times[payment] - history.times[other] > window:
                break
            if history.payers[other] == history.payees[payment]:
                return hops + 1  # type: ignore[no-any-return]
            if waiting < _VISITS:
                queue[waiting, 0], queue[waiting, 1] = other, hops + 1
                waiting += 1
    return 0


@routine
def _squares(history: History, payment: int, window: float, reach: int) -> int:
    """The payee's payments in whose payers were paid by one who also paid this payer."""
    since, found = history.times[payment] - window, 0
    own_last, last = history.places[payment, 1], history.places[payment, 2]
    own_first = max(history.starts[_list_of(history, payment, 1)], own_last - _BRANCHES)
    if history.is_stopped[payment] or own_first == own_last:
        return 0
    for entry in range(max(history.starts[_list_of(history, payment, 2)], last - reach), last):
        sibling, is_met = history.entries[entry], False
        if history.times[sibling] < since or history.payers[sibling] == history.payers[payment]:
            continue
        its_last = history.places[sibling, 1]
        its_first = max(history.starts[_list_of(history, sibling, 1)], its_last - _BRANCHES)
        for theirs in history.entries[its_first:its_last]:
            for ours in history.entries[own_first:own_last]:
                is_recent = min(history.times[ours], history.times[theirs]) >= since
                is_met |= is_recent and history.payers[ours] == history.payers[theirs]
        found += is_met and not history.is_stopped[sibling]
    return found
