"""Arranging a ring's accounts in columns, so that its money flows from left to right."""

from collections import defaultdict
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from statistics import fmean

import numpy as np
from scipy.optimize import isotonic_regression

_SWEEPS = 5


@dataclass(eq=False)
class Place:
    account: object
    column: int = 0
    row: float = 0
    repeat: bool = False
    """Whether the account has another place too."""
    passing: bool = False
    """Whether it only keeps room for an arrow from the account to a later column."""
    before: list["Place"] = field(default_factory=list)
    after: list["Place"] = field(default_factory=list)


Route = list[Place]


def routes_of(pairs: list[tuple[object, object]]) -> list[Route]:
    """For each pair, in the order of time, a place in each column from its payer to its payee."""
    places: dict[object, Place] = {}
    ends = []
    for payer, payee in pairs:
        start, end = (places.setdefault(account, Place(account)) for account in (payer, payee))
        if _leads_to(end, start):  # Money that comes back still goes to the right.
            end = Place(payee, repeat=True)
        _connect(start, end)
        ends.append((start, end))
    order = list(TopologicalSorter({p: p.before for pair in ends for p in pair}).static_order())
    for place in order:
        place.column = max((other.column + 1 for other in place.before), default=0)
    for place in order:
        if not place.before:
            place.column = min(other.column for other in place.after) - 1
    return [
        [
            start,
            *(Place(start.account, c, passing=True) for c in range(start.column + 1, end.column)),
            end,
        ]
        for start, end in ends
    ]


def arrange(steps: list[tuple[Place, Place]]) -> list[Place]:
    """Gives each place a row, near those of its neighbours and at least 1 from the next."""
    places = {place: None for step in steps for place in step}
    columns: dict[int, list[Place]] = defaultdict(list)
    for place in places:
        place.before, place.after = [], []
        place.row = len(columns[place.column])
        columns[place.column].append(place)
    for start, end in steps:
        _connect(start, end)
    for sweep in range(_SWEEPS):
        backwards = sweep % 2 == 1
        for _, column in sorted(columns.items(), reverse=backwards):
            for place in column:
                neighbours = place.after if backwards else place.before
                place.row = fmean(other.row for other in neighbours or [place])
            _spread(column)
    top = min(place.row for place in places)
    for place in places:
        place.row -= top
    return list(places)


def _connect(start: Place, end: Place) -> None:
    start.after.append(end)
    end.before.append(start)


def _leads_to(start: Place, goal: Place) -> bool:
    seen, waiting = {start}, [start]
    while waiting:
        new = [place for place in waiting.pop().after if place not in seen]
        waiting += new
        seen.update(new)
    return goal in seen


def _spread(column: list[Place]) -> None:
    """The nearest rows that keep the order and the distance."""
    column.sort(key=lambda place: place.row)
    ranks = np.arange(len(column))
    rows = isotonic_regression(np.array([place.row for place in column]) - ranks).x + ranks
    for place, row in zip(column, rows.tolist(), strict=True):
        place.row = row
