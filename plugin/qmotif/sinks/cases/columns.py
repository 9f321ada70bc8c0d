"""Giving each account a column by its step, so that money flows from left to right."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from quantum_core.graphs.order import downstream_order

_TANGLED = 0.25
"""If more than this share of the links point backward, steps mean nothing."""

Pair = tuple[Any, Any]


class Place(NamedTuple):
    """Where an account is drawn. One that money returns to has a second place, at the end."""

    node: Any
    column: int


class Columns(NamedTuple):
    headings: list[str]
    merged: set[int]
    """The columns that hold several steps."""
    links: dict[Pair, tuple[Place, Place]]
    """For each payer and payee, their places. The payee's is never further left."""


def columns_of(pairs: Mapping[Pair, float], stops: Collection[Any], most: int) -> Columns:
    """At most `most` columns, for what pairs paid, in the order of their first payments.

    Accounts that are only paid stand in the last column, and so does money that reaches `stops`.
    """
    payers = dict.fromkeys(payer for payer, _ in pairs)
    onward = [(payer, payee) for payer, payee in pairs if payee in payers and payee not in stops]
    position = downstream_order(onward, payers)
    backward = {(payer, payee) for payer, payee in onward if position[payer] > position[payee]}
    if len(backward) > max(1, _TANGLED * len(pairs)):
        sides = {pair: (Place(pair[0], 0), Place(pair[1], 1)) for pair in pairs}
        return Columns(["Payers", "Payees"], set(), sides)

    steps = _steps((pair for pair in onward if pair not in backward), position)
    paid_from_step = [0.0] * (max(steps.values()) + 1)
    for (payer, _), amount in pairs.items():
        paid_from_step[steps[payer]] += amount
    runs = _runs(paid_from_step[1:], most - 2)
    column_of_step = [0, *(column for column, run in enumerate(runs, start=1) for _ in run)]
    column = {node: column_of_step[step] for node, step in steps.items()}
    last = len(runs) + 1

    def places(payer: Any, payee: Any) -> tuple[Place, Place]:
        ends = payee not in payers or payee in stops or column[payee] < column[payer]
        return Place(payer, column[payer]), Place(payee, last if ends else column[payee])

    between = [f"Step {run[0]}" if len(run) == 1 else f"Steps {run[0]}-{run[-1]}" for run in runs]
    merged = {number for number, run in enumerate(runs, start=1) if len(run) > 1}
    return Columns(["Start", *between, "End"], merged, {pair: places(*pair) for pair in pairs})


def _steps(arcs: Iterable[Pair], position: dict[Any, int]) -> dict[Any, int]:
    """The length of the longest way to each account."""
    payers_of = defaultdict[Any, list[Any]](list)
    for payer, payee in arcs:
        if payer != payee:
            payers_of[payee].append(payer)
    steps = dict[Any, int]()
    for node in position:
        steps[node] = max((steps[payer] + 1 for payer in payers_of[node]), default=0)
    return steps


def _runs(amounts: list[float], most: int) -> list[range]:
    """The steps from 1 in at most `most` runs. `amounts` has what is paid on from each step.

    The neighbours with the least money are joined first, so the detail is where the money is.
    """
    end = len(amounts)
    sums = dict(enumerate(amounts))  # By each run's first position.
    after, before = list(range(1, end + 1)), list(range(-1, end))
    joins = [(sums[left] + sums[left + 1], left, left + 1) for left in range(end - 1)]
    heapq.heapify(joins)
    while len(sums) > most:
        total, left, right = heapq.heappop(joins)
        if left not in sums or right not in sums or sums[left] + sums[right] != total:
            continue  # One of the two was joined to another since.
        sums[left] += sums.pop(right)
        after[left], before[after[right]] = after[right], left
        for first, second in ((before[left], left), (left, after[left])):
            if first >= 0 and second < end:
                heapq.heappush(joins, (sums[first] + sums[second], first, second))
    return [range(start + 1, stop + 1) for start, stop in pairwise([*sums, end])]
