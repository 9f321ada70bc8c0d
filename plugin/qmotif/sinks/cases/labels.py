"""The words on a flow's boxes and ribbons."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qmotif.report.isolation import isolated
from qmotif.report.lines import brief, counted, money
from qmotif.sinks.cases.boxes import Box

_LETTER = 6.7
"""The width in pixels of a letter of the labels' font, which is monospaced."""
_PADDING = 6


class Label(NamedTuple):
    lines: list[str]
    """An id or a count, a name if there is one, and a figure."""
    note: str
    """In full, for a tooltip and a screen reader."""


def labels_of(boxes: Sequence[Box], width: float, priced: bool) -> dict[Box, Label]:
    room = int((width - _PADDING) / _LETTER)
    ids = _told_apart((str(box.accounts[0].node) for box in boxes if not box.accounts[1:]), room)
    labels = {}
    for box in boxes:
        first = box.accounts[0]
        if box.accounts[1:]:
            who = [_shortened(_called(box), room, 0)]
        else:
            who = [ids[str(first.node)]]
            who += [_shortened(first.name, room, room // 3)] if first.name else []
        verb, size = ("paid", box.paid) if box.paid > box.received else ("got", box.received)
        figure = f"{verb} {brief(size)}" if priced else counted(round(size), "payment")
        labels[box] = Label([*who, _shortened(figure, room, room)], _note(box, priced))
    return labels


def _told_apart(ids: Iterable[str], room: int) -> dict[str, str]:
    """Each id in `room` letters, and no two alike."""
    alike = defaultdict[str, list[str]](list)
    for text in dict.fromkeys(ids):
        # The end of an id tells more than its start.
        alike[_shortened(text, room, 2 * room // 3)].append(text)
    labels = {texts[0]: short for short, texts in alike.items() if not texts[1:]}
    for texts in (texts for texts in alike.values() if texts[1:]):
        shared = len(os.path.commonprefix(texts))  # noqa: RUF071
        for text in texts:
            label = _shortened(f"…{text[shared:]}", room, room // 3)
            if label in labels.values():
                mark = f" #{len(labels)}"
                label = _shortened(label, room - len(mark), 0) + mark
            labels[text] = label
    return labels


def _note(box: Box, priced: bool) -> str:
    sides = ("got", box.received), ("paid", box.paid)
    facts = [f"{verb} {_in_full(size, priced)}" for verb, size in sides if size]
    if box.inside:
        facts.append(f"not counting {counted(box.inside, 'payment')} within the box")
    role = "mixed roles" if box.role == "mixed" else box.role
    role += ", shown again" if box.again else ""
    return f"{_called(box)}, {role}: {', '.join(facts)}"


def note_on(payer: Box | None, payee: Box, size: float, priced: bool) -> str:
    start = "" if payer is None else f" from {_called(payer)}"
    return f"{_in_full(size, priced)}{start} to {_called(payee)}"


def _called(box: Box) -> str:
    first = box.accounts[0]
    if len(box.accounts) > 1:
        return counted(len(box.accounts), "service" if box.role == "service" else "account")
    node = isolated(str(first.node))
    return f"{node} ({isolated(first.name)})" if first.name else node


def _in_full(size: float, priced: bool) -> str:
    return money(size) if priced else counted(round(size), "payment")


def _shortened(text: str, room: int, tail: int) -> str:
    """To `room` letters, of which up to `tail` come from its end."""
    if _width(text) <= room:
        return text
    end = _fitting(text[::-1], min(tail, room - 1))[::-1]
    return f"{_fitting(text, room - 1 - _width(end))}…{end}"


def _fitting(text: str, room: int) -> str:
    text = text[:room]
    while _width(text) > room:
        text = text[:-1]
    return text


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
