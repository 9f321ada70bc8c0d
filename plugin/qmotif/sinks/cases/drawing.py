"""The geometry of a flow: boxes in columns, and ribbons as wide as their amounts.

All text stands inside the boxes, which never overlap, so no label hides another.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from qmotif.sinks.cases.boxes import Box, Flow, Link
from qmotif.sinks.cases.labels import Label, labels_of, note_on


class Paper(NamedTuple):
    """The room for a drawing, in pixels."""

    width: int
    most_columns: int
    ribbons: int
    """The width of all ribbons side by side, where most money flows."""


PAPERS = {"wide": Paper(1000, 8, 130), "narrow": Paper(358, 3, 90), "print": Paper(640, 5, 100)}
"""For a desk, a telephone and a sheet of A4 or Letter. On each, labels keep their full size."""

_TOP, _WIDEST_BOX = 24, 170
_LINE_HEIGHT, _BOX_PADDING = 14, 6
_BOX_SHARE = 0.76
"""Of the width, at most. The ribbons have the rest."""
_BOX_GAP, _LANE_GAP = 7, 2
_THINNEST, _THICKEST = 1, 64
_SWEEPS = 6


class DrawnBox(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    box: Box
    label: Label


class Ribbon(NamedTuple):
    path: str
    note: str
    links: list[Link]
    """Those whose money it carries."""
    loop: float | None = None
    """Within one column it is a line of this width. Otherwise `path` is its outline."""


class Drawing(NamedTuple):
    width: float
    height: float
    headings: list[tuple[float, str]]
    boxes: list[DrawnBox]
    ribbons: list[Ribbon]


@dataclass(eq=False)
class _Slot:
    """Room in a column: for a box, or as a lane for the money on its way to a later one."""

    column: int
    box: Box
    height: float = 0
    middle: float = 0
    before: dict["_Slot", float] = field(default_factory=dict)
    after: dict["_Slot", float] = field(default_factory=dict)
    links: dict["_Slot", list[Link]] = field(default_factory=dict)
    """Those that make up each amount of `after`."""

    @property
    def is_lane(self) -> bool:
        return self.column != self.box.column


def drawing_of(flow: Flow, paper: Paper) -> Drawing:
    """A picture of bounded size, however many accounts there are."""
    count = len(flow.headings)
    box_width = min(_WIDEST_BOX, _BOX_SHARE * paper.width / count)
    lefts = np.linspace(1, paper.width - box_width - 1, count).tolist()
    slots, labels = _slots(flow), labels_of(flow.boxes, box_width, flow.priced)
    crossing = [sum(sum(s.after.values()) for s in slots if s.column == c) for c in range(count)]
    largest = max(flow.links.values(), default=0)
    scale = min(paper.ribbons / max(*crossing, largest), _THICKEST / largest) if largest else 0
    for slot in slots:
        widest = max(sum(_widths(side, scale)) for side in (slot.before, slot.after))
        text_height = _BOX_PADDING + _LINE_HEIGHT * len(labels[slot.box].lines)
        slot.height = widest if slot.is_lane else max(text_height, widest)
    _arrange(slots, count)

    drawn = {
        slot.box: DrawnBox(
            lefts[slot.column],
            slot.middle - slot.height / 2,
            box_width,
            slot.height,
            slot.box,
            labels[slot.box],
        )
        for slot in slots
        if not slot.is_lane
    }
    ribbons = list(_ribbons(slots, lefts, box_width, scale, flow.priced))
    for (payer, payee), amount in flow.links.items():
        if payer.column == payee.column:
            note = note_on(payer, payee, amount, flow.priced)
            ribbons.append(_loop(drawn[payer], drawn[payee], note, amount * scale))
    return Drawing(
        paper.width,
        max(slot.middle + slot.height / 2 for slot in slots) + 3,
        [(left + box_width / 2, text) for left, text in zip(lefts, flow.headings, strict=True)],
        sorted(drawn.values(), key=lambda box: (box.x, box.y)),
        ribbons,
    )


def _slots(flow: Flow) -> list[_Slot]:
    """All money that passes a column on its way to one box shares one lane."""
    slots = {(box.column, box): _Slot(box.column, box) for box in flow.boxes}
    for (payer, payee), amount in flow.links.items():
        route = [slots[payer.column, payer]]
        for column in range(payer.column + 1, payee.column + 1):
            route.append(slots.setdefault((column, payee), _Slot(column, payee)))
        for start, end in pairwise(route):
            start.after[end] = end.before[start] = start.after.get(end, 0) + amount
            start.links.setdefault(end, []).append((payer, payee))
    return list(slots.values())


def _widths(amounts: dict[_Slot, float], scale: float) -> list[float]:
    return [max(_THINNEST, amount * scale) for amount in amounts.values()]


def _arrange(slots: list[_Slot], count: int) -> None:
    """Puts each slot level with its neighbours, within the height of the fullest column."""
    columns = defaultdict[int, list[_Slot]](list)
    for slot in sorted(
        slots, key=lambda s: (len(s.box.accounts) > 1, -s.box.paid - s.box.received)
    ):
        columns[slot.column].append(slot)
    height = max(sum(map(_room, column)) for column in columns.values())
    for column in columns.values():
        _spread(column, [height / 2] * len(column), height)
    for sweep in range(_SWEEPS):
        forward = sweep % 2 == 1
        for number in range(1, count) if forward else reversed(range(count - 1)):
            wanted = {s: _level(s, s.before if forward else s.after) for s in columns[number]}
            columns[number].sort(key=wanted.__getitem__)
            _spread(columns[number], sorted(wanted.values()), height)
    for slot in slots:
        slot.middle += _TOP


def _room(slot: _Slot) -> float:
    return slot.height + (_LANE_GAP if slot.is_lane else _BOX_GAP)


def _level(slot: _Slot, neighbours: dict[_Slot, float]) -> float:
    total = sum(neighbours.values())
    return sum(n.middle * a for n, a in neighbours.items()) / total if total else slot.middle


def _spread(column: list[_Slot], wanted: list[float], height: float) -> None:
    """The places nearest to those wanted that keep the order and do not overlap."""
    rooms = np.array([_room(slot) for slot in column])
    packed = rooms.cumsum() - rooms / 2
    shifts = isotonic_regression(np.array(wanted) - packed).x.clip(0, height - rooms.sum())
    for slot, middle in zip(column, (packed + shifts).tolist(), strict=True):
        slot.middle = middle


def _ribbons(
    slots: list[_Slot], lefts: list[float], box_width: float, scale: float, priced: bool
) -> Iterator[Ribbon]:
    arrivals = {slot: _ports(slot, slot.before, scale) for slot in slots}
    for start in slots:
        for end, (top, width) in _ports(start, start.after, scale).items():
            left, right = lefts[start.column] + box_width, lefts[end.column]
            half, landing = (left + right) / 2, arrivals[end][start][0]
            # A steep ribbon would look thin if its two edges bent at the same place.
            lean = min(width, (right - left) / 2) / 2 * (1 if landing > top else -1)
            upper, lower = half + lean, half - lean
            through = right + box_width * end.is_lane
            path = (
                f"M{left:.1f} {top:.1f}C{upper:.0f} {top:.1f} {upper:.0f} {landing:.1f} "
                f"{right:.1f} {landing:.1f}H{through:.1f}v{width:.1f}H{right:.1f}"
                f"C{lower:.0f} {landing + width:.1f} {lower:.0f} {top + width:.1f} "
                f"{left:.1f} {top + width:.1f}z"
            )
            payer = None if start.is_lane else start.box
            yield Ribbon(path, note_on(payer, end.box, start.after[end], priced), start.links[end])


def _ports(slot: _Slot, side: dict[_Slot, float], scale: float) -> dict[_Slot, tuple[float, float]]:
    """The top and the width of each ribbon on one side, in an order that avoids crossings."""
    ordered = {other: side[other] for other in sorted(side, key=lambda other: other.middle)}
    widths = _widths(ordered, scale)
    top, ports = slot.middle - sum(widths) / 2, {}
    for other, width in zip(ordered, widths, strict=True):
        ports[other] = top, width
        top += width
    return ports


def _loop(payer: DrawnBox, payee: DrawnBox, note: str, width: float) -> Ribbon:
    """Downward on the right of the column and upward on its left, so that two never coincide."""
    downward = payer.y < payee.y
    x, bulge = (payer.x + payer.width, 22) if downward else (payer.x, -22)
    start, end = (
        (payer.y + payer.height - 7, payee.y + 7)
        if downward
        else (payer.y + 7, payee.y + payee.height - 7)
    )
    path = f"M{x:.0f} {start:.0f}C{x + bulge:.0f} {start:.0f} {x + bulge:.0f} {end:.0f} {x:.0f} {end:.0f}"
    return Ribbon(path, note, [(payer.box, payee.box)], min(max(_THINNEST, width), 8))
