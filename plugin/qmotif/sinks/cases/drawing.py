"""The geometry of a ring's picture and of its timeline. The template makes SVG of it."""

import cmath
import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from qmotif.evidence import Payment, Ring
from qmotif.sinks.cases.columns import Place, arrange, routes_of
from qmotif.times import Scale

WIDTH = 960
_STEPS = 4
"""In one band of the picture. A longer flow goes on in the next."""
_BOX_WIDTH, _LETTER = 104, 6.7
_MOST_ON_A_CIRCLE = 14
_MOST_CROSSING_LABELS = 9


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    account: object
    style: str

    @property
    def label(self) -> str:
        """The end of an id tells more than its start."""
        text = str(self.account)
        room = int((self.width - 10) / _LETTER)
        return text if len(text) <= room else f"{text[: room // 3]}…{text[room // 3 + 1 - room :]}"


class Arrow(NamedTuple):
    path: str
    head: bool
    label: str
    at: complex
    anchor: str = "middle"


class Picture(NamedTuple):
    height: float
    boxes: list[Box]
    arrows: list[Arrow]


class Tick(NamedTuple):
    x: float
    height: float
    label: str


Hops = dict[tuple[object, object], list[tuple[int, Payment]]]
"""For each pair, its payments with their numbers."""


def picture_of(ring: Ring) -> Picture:
    hops: Hops = defaultdict(list)
    for number, payment in enumerate(ring.payments, start=1):
        hops[payment.source, payment.target].append((number, payment))
    circle = _circle(hops) if ring.typology == "cycle" else None
    return _round(circle, hops) if circle else _banded(ring, hops)


def timeline_of(ring: Ring, scale: Scale) -> tuple[list[Tick], list[Tick]]:
    """A tick for each payment, as high as its amount, and the marks of the axis."""
    first, last = ring.first_time, ring.last_time
    if first is None or last is None:
        return [], []
    left, length = 70, WIDTH - 140
    largest = max(payment.amount or 0 for payment in ring.payments) or 1
    ticks, labelled = [], -math.inf
    for number, payment in enumerate(ring.payments, start=1):
        x = left + length * (
            ((payment.time or 0) - first) / (last - first) if last > first else 0.5
        )
        height = 30 if payment.amount is None else 6 + 44 * payment.amount / largest
        has_room = x - labelled > 15
        labelled = x if has_room else labelled
        ticks.append(Tick(x, height, str(number) if has_room else ""))
    shares = (0, 0.25, 0.5, 0.75, 1) if last > first else (0.5,)
    return ticks, [
        Tick(left + length * s, 0, scale.spelled(first + s * (last - first))) for s in shares
    ]


def brief(amount: float) -> str:
    for factor, suffix in ((1e9, "bn"), (1e6, "m")):
        if amount >= factor:
            return f"{amount / factor:.3g}{suffix}"
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def _label(payments: list[tuple[int, Payment]]) -> str:
    amounts = [payment.amount for _, payment in payments if payment.amount is not None]
    which = f"#{payments[0][0]}" if len(payments) == 1 else f"{len(payments)} in all"
    return f"{which}  {brief(sum(amounts))}" if amounts else which


def _circle(hops: Hops) -> list[object] | None:
    """The accounts in their order, if the payments form one circle that fits."""
    following = dict(hops.keys())
    order = [next(iter(following))]
    while order[-1] in following and following[order[-1]] not in order:
        order.append(following[order[-1]])
    closed = following.get(order[-1]) == order[0] and len(order) == len(hops)
    return order if closed and len(order) <= _MOST_ON_A_CIRCLE else None


def _round(order: list[object], hops: Hops) -> Picture:
    radius = max(105, 21 * len(order))
    centre = complex(WIDTH / 2, radius + 32)
    turn = 2 * math.pi / len(order)

    def point(share: float, away: float = 0) -> complex:
        return centre + cmath.rect(radius + away, share * turn - math.pi / 2)

    def is_clear(share: float, of: int) -> bool:
        offset = point(share) - point(of)
        return abs(offset.real) > _BOX_WIDTH / 2 - 4 or abs(offset.imag) > 17

    boxes, arrows = [], []
    for i, account in enumerate(order):
        spot = point(i)
        boxes.append(
            Box(spot.real, spot.imag, _BOX_WIDTH - 14, 26, account, "member" if i else "first")
        )
        shares = [
            s for s in (i + n / 100 for n in range(100)) if is_clear(s, i) and is_clear(s, i + 1)
        ]
        start = point(shares[0])
        end = point(shares[-1])
        at = point((shares[0] + shares[-1]) / 2, 14)
        side = (at - centre).real / radius
        anchor = "start" if side > 0.3 else "end" if side < -0.3 else "middle"
        path = f"M{_xy(start)}A{radius} {radius} 0 0 1 {_xy(end)}"
        arrows.append(
            Arrow(path, True, _label(hops[account, order[(i + 1) % len(order)]]), at + 4j, anchor)
        )
    return Picture(2 * radius + 64, boxes, arrows)


def _banded(ring: Ring, hops: Hops) -> Picture:
    routes = routes_of(list(hops))
    steps = [
        (step, _label(payments) if step[1] is route[-1] else "")
        for route, payments in zip(routes, hops.values(), strict=True)
        for step in pairwise(route)
    ]
    length = max(route[-1].column for route in routes)
    across = math.ceil(length / math.ceil(length / _STEPS))
    boxes, arrows, top = list[Box](), list[Arrow](), 0.0
    for first in range(0, length, across):
        band = [(step, label) for step, label in steps if first <= step[0].column < first + across]
        part = _band(ring, band, first, across, top)
        boxes = boxes + part.boxes
        arrows = arrows + part.arrows
        top = top + part.height
    return Picture(top, boxes, arrows)


def _band(
    ring: Ring, steps: list[tuple[tuple[Place, Place], str]], first: int, across: int, top: float
) -> Picture:
    places = arrange([step for step, _ in steps])
    rows = max(place.row for place in places)
    pitch, height = (42, 26) if rows < 8 else (28, 22) if rows < 20 else (18, 16)
    crossing = Counter(a.column for (a, b), _ in steps if len(a.after) > 1 and len(b.before) > 1)
    pitch = 76 if crossing and rows < 3 else pitch
    width = _BOX_WIDTH if across > 2 else 1.4 * _BOX_WIDTH
    stride = min(440, (WIDTH - width - 4) / across)

    def point(place: Place) -> complex:
        x = (WIDTH - stride * across) / 2 + stride * (place.column - first)
        return complex(x, top + 30 + pitch * place.row)

    def is_shown(place: Place) -> bool:
        return not place.passing or place.column in (first, first + across)

    boxes = []
    for place in filter(is_shown, places):
        again = place.repeat or place.passing or place.column == first > 0
        style = "again" if again else ring.members[place.account]
        boxes.append(Box(point(place).real, point(place).imag, width, height, place.account, style))
    arrows = []
    for (start, end), label in steps:
        begins = point(start) + (width / 2 if is_shown(start) else 0)
        ends = point(end) - (width / 2 + 1 if is_shown(end) else 0)
        # The label stands on a straight piece, at the end where the arrow is alone.
        straight = min(90, (ends - begins).real / 2)
        fans_out, fans_in = len(start.after) > 1, len(end.before) > 1
        bends = begins + (straight if fans_in and not fans_out else 0)
        lands = ends - 10
        lands -= straight - 10 if fans_out and not fans_in else 0
        reach = (lands - bends).real / 2
        path = f"M{_xy(begins)}H{bends.real:.0f}C{_xy(bends + reach)} {_xy(lands - reach)} {_xy(lands)}H{ends.real:.0f}"
        at, anchor = (begins + ends) / 2 - 5j, "middle"
        if fans_in and fans_out:
            at = begins + complex(0.3 * (ends - begins).real, 0.2 * (ends - begins).imag - 4)
            label = label if crossing[start.column] <= _MOST_CROSSING_LABELS and across < 4 else ""
        elif fans_in or fans_out:
            at, anchor = (begins + 4 - 4j, "start") if fans_in else (ends - 10 - 4j, "end")
        arrows.append(Arrow(path, is_shown(end), label, at, anchor))
    return Picture(pitch * rows + 60, boxes, arrows)


def _xy(point: complex) -> str:
    return f"{point.real:.0f} {point.imag:.0f}"
