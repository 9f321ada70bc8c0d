"""What each account's business says of each of its payments.

Payment p has two ends: end 2p is at its payee, and end 2p + 1 at its payer.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from quantum_core.flows.background import SMALL, TINY, Background, rounded
from quantum_core.flows.constants import Constants
from quantum_core.flows.ledger import Ledger, Lists, lists_by
from quantum_core.flows.passes import Passes
from quantum_core.flows.totals import Totals, account_table_of
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel
from quantum_core.runtime.runner import Runner

OF_END = (
    *("pass", "twin", "burst", "alike", "standout", "quiet_before", "quiet_after"),
    *("carried", "wait", "depth", "run"),
)
_ENDS_A_PART = 200_000
_SCANNED, LOCAL = 7, 9
"""So many of `OF_END` come from `_scan`, and so many from one account's payments alone."""


class Ends(NamedTuple):
    lists: Lists
    """Each account's ends, in the order of time. A service has none."""
    accounts: Array
    """By end."""
    table: Array
    """By end and feature of `OF_END`."""
    account_table: Array
    """By account and feature of `OF_ACCOUNT`."""
    partners: Lists
    """Those whom each account deals with, ascending. Services are left out."""

    def column(self, name: str) -> Array:
        """By payment, at its payee and at its payer."""
        return self.table[:, OF_END.index(name)].reshape(-1, 2)


class Steps(NamedTuple):
    """The passes as seen from one side of the payments: ahead from the payee's, else behind."""

    own: Array
    beyond: Array
    weights: Array


def ends_of(background: Background, passes: Passes, runner: Runner) -> Ends:
    ledger, stops = background.ledger, background.stops
    accounts = accounts_of(ledger)
    lists = lists_of(ledger, accounts, stops)
    table, closest = compared(background, lists, runner)
    for side in (0, 1):
        own = table[side::2]
        steps = fill_funding(own, background, passes, side)
        turns = ledger.turns if side else ledger.turns[::-1]
        reached = np.zeros((2, len(own)), np.float32)
        accumulate(reached, turns, steps, closest[side::2], own[:, 0], background.constants)
        own[:, LOCAL:] = rounded(np.log1p(reached.T))

    partners = partners_of(accounts, stops)
    busy = background.counts[(background.counts > 1) & ~stops]
    account_table = account_table_of(
        Totals.of(background, passes, partners),
        background.given,
        background.yardstick,
        usual=float(np.median(busy)) if len(busy) else 1,
    )
    return Ends(lists, accounts, table, account_table, partners)


def accounts_of(ledger: Ledger) -> Array:
    """By end."""
    return np.stack([ledger.payees, ledger.payers], axis=1).ravel()


def partners_of(accounts: Array, stops: Array) -> Lists:
    inner_ends = np.flatnonzero(~stops[accounts])
    pairs = (accounts[inner_ends ^ 1], accounts[inner_ends])
    graph = sparse.csr_array((np.ones(len(inner_ends), bool), pairs), (len(stops),) * 2)
    return Lists(graph.indptr.astype(np.int32), graph.indices.astype(np.int32))


def compared(background: Background, lists: Lists, runner: Runner) -> tuple[Array, Array]:
    """By end: the table with its first features, and the payment that it most likely passes."""
    table = np.zeros((2 * background.payments, len(OF_END)), np.float16)
    closest = np.full(len(table), -1, np.int32)
    parts = lists.parts(_ENDS_A_PART)
    scanned = runner.map("Comparing payments", partial(_scanned, background, lists), parts)
    for own, features, passing in scanned:
        table[own, :_SCANNED], closest[own] = features, passing
    return table, closest


def lists_of(ledger: Ledger, accounts: Array, stops: Array) -> Lists:
    """Within a moment: what arrives, what leaves, and what arrives too late for that."""
    moments = np.cumsum(np.diff(ledger.times, prepend=-np.inf) != 0, dtype=np.int32)
    stages = np.stack([3 * moments + 2 * ledger.late, 3 * moments + 1], axis=1).ravel()
    order = np.argsort(stages, kind="stable").astype(np.int32)
    return lists_by(accounts, ledger.accounts, order[~stops[accounts[order]]])


class Sheet(NamedTuple):
    """The ends of some accounts, side by side, so that a kernel reads them in order."""

    starts: Array
    ends: Array
    is_out: Array
    others: Array
    """The account at the far end."""
    routine: Array
    moments: Array
    logs: Array
    ranks: Array
    """A column each: the ranks and ties of the clock, and those of the size."""


def sheet_of(background: Background, lists: Lists, part: tuple[int, int]) -> Sheet:
    first, last = part
    starts = lists.starts[first : last + 1]
    ends = lists.payments[starts[0] : starts[-1]]
    own, is_out, ledger = ends >> 1, ends & 1 == 1, background.ledger
    others = np.where(is_out, ledger.payees[own], ledger.payers[own])
    ranks = np.stack([axis[own] for axis in (*background.clock, *background.size)], axis=1)
    routine, moments, logs = background.habits.routine, background.moments, background.logs
    return Sheet(
        starts - starts[0], ends, is_out, others, routine[own], moments[own], logs[own], ranks
    )


def _scanned(background: Background, lists: Lists, part: tuple[int, int]) -> tuple[Array, ...]:
    sheet, constants = sheet_of(background, lists, part), background.constants
    found = np.zeros((len(sheet.ends), _SCANNED), np.float32)
    closest = np.full(len(sheet.ends), -1, np.int32)
    _scan(sheet, background.tick, int(constants.reach) // 2, constants.like, found, closest)
    return sheet.ends, rounded(found), closest


@inner
def _surprise(seen: float, expected: float) -> float:
    """Of a Poisson count, as a log-likelihood ratio."""
    return seen * np.log(seen / expected) - seen + expected if seen > expected else 0.0


@kernel
def _scan(sheet: Sheet, tick: float, reach: int, like: float, found: Array, closest: Array) -> None:
    """Compares each end with those up to `reach` places before and after it."""
    starts, ends, is_out, others, routine, moments, logs, ranks = sheet
    counts, spans = np.zeros(4), np.empty(2 * reach)
    for account in range(len(starts) - 1):
        first, last = starts[account], starts[account + 1]
        counts[:] = 0
        total = 0.0
        for end in range(first, last):
            counts[2 * routine[end] + is_out[end]] += 1
            total += logs[end]
        for end in range(first, last):
            nearest_pass = nearest_twin = 1.0
            siblings = alike = 0
            for other in range(max(first, end - reach), min(last, end + reach + 1)):
                span = abs(ranks[end, 0] - ranks[other, 0]) + (ranks[end, 1] + ranks[other, 1]) / 4
                apart = abs(ranks[end, 2] - ranks[other, 2]) + (ranks[end, 3] + ranks[other, 3]) / 4
                rivals = counts[2 * routine[other] + is_out[other]]
                chance = 4 * rivals * span * (apart + SMALL)
                if is_out[other] != is_out[end]:
                    in_turn = (other < end) == is_out[end] or moments[other] == moments[end]
                    if in_turn and chance < nearest_pass:
                        nearest_pass, closest[end] = chance, ends[other] >> 1
                elif other != end and routine[other] == routine[end]:
                    place = siblings
                    while place and spans[place - 1] > span:
                        spans[place], place = spans[place - 1], place - 1
                    spans[place], siblings = span, siblings + 1
                    if others[other] != others[end]:
                        nearest_twin = min(nearest_twin, chance)
                        alike += abs(logs[other] - logs[end]) <= like
            burst, seen = 0.0, 1
            while seen <= siblings:
                rivals = counts[2 * routine[end] + is_out[end]]
                burst = max(burst, _surprise(seen, 2 * rivals * spans[seen - 1]))
                seen += 1 + seen // 4
            found[end, 0], found[end, 1] = -np.log(nearest_pass), -np.log(nearest_twin)
            found[end, 2], found[end, 3] = burst, np.log1p(alike)
            found[end, 4] = (logs[end] * (last - first) - total) / max(1, last - first - 1)
            found[end, 5] = np.log(moments[end] - moments[end - 1] + tick) if end > first else 1
            found[end, 6] = np.log(moments[end + 1] - moments[end] + tick) if end + 1 < last else 1


def fill_funding(table: Array, background: Background, passes: Passes, side: int) -> Steps:
    """Puts `carried` and `wait` into the table of one side's ends."""
    ledger, count = background.ledger, background.payments
    own, beyond = (passes.funded, passes.funders) if side else (passes.funders, passes.funded)
    shares = passes.carried / ledger.amounts[own].clip(TINY)
    carried = np.bincount(own, shares, count)
    waits = np.bincount(own, shares * np.log(background.gap(own, beyond)), count)
    wait = np.where(carried > 0, waits / np.where(carried > 0, carried, 1), 1)
    table[:, _SCANNED], table[:, _SCANNED + 1] = rounded(carried), rounded(wait)
    speeds = 1 / (1 + background.clock.apart(own, beyond) / background.constants.episode)
    return Steps(own, beyond, shares * speeds)


def accumulate(
    reached: Array,
    turns: Array,
    steps: Steps,
    closest: Array,
    evidence: Array,
    constants: Constants,
) -> None:
    """Fills in the depth and the run of the payments in `turns`, from those of the ones before."""
    starts, grouped = lists_by(steps.own, len(closest))
    gains = evidence.astype(np.float32) - np.float32(constants.hop_cost)
    links = (starts, steps.beyond[grouped], steps.weights[grouped])
    _accumulate(turns.copy(), *links, closest.copy(), gains, *reached)


@kernel
def _accumulate(
    turns: Array,
    starts: Array,
    beyond: Array,
    weights: Array,
    closest: Array,
    gains: Array,
    depth: Array,
    run: Array,
) -> None:
    for payment in turns:
        for entry in range(starts[payment], starts[payment + 1]):
            depth[payment] += weights[entry] * (1 + depth[beyond[entry]])
        if closest[payment] >= 0:
            run[payment] = max(0.0, gains[payment] + run[closest[payment]])
