"""Sentences in which ids are links: lists of texts and of accounts' numbers."""

import re
from collections.abc import Mapping
from typing import Any

from qmotif.report.isolation import BEGIN, END, isolated
from qmotif.sinks.cases.register import Register

Prose = list[str | int]

_BEFORE_ID = re.compile(rf"\b(?:[Aa]ccount|[Ss]ervice) {BEGIN}*")
_AFTER_ID = re.compile(rf"[ ,.:{END}]|$")
_MARK = "\0"


def linked_reason(reason: str, names: Mapping[Any, str | None], register: Register) -> Prose:
    """A stored reason is only text, so its ids are found again. `names` has the ring's accounts."""
    nodes = {str(node): node for node in names}
    prose, done = Prose(), 0
    while before := _BEFORE_ID.search(reason, done):
        start = before.end()
        prose.append(reason[done:start])
        ends = [after.start() for after in _AFTER_ID.finditer(reason, start)]
        done = max((end for end in ends if reason[start:end] in nodes), default=start)
        if done == start:
            continue
        node = nodes[reason[start:done]]
        prose.append(register.number(node))
        # Earlier releases did not isolate names.
        if (name := names[node]) and reason.startswith(f" ({name}", done):
            prose.append(f" ({isolated(name)}")
            done += len(f" ({name}")
    return [*prose, reason[done:]]


def marked(number: int, details: str) -> str:
    """An account, for a sentence that is yet to be made and then given to `linked`."""
    return f"{_MARK}{number}{_MARK}{details.replace(_MARK, '')}"


def linked(sentence: str) -> Prose:
    parts = re.split(rf"{_MARK}(\d+){_MARK}", sentence)
    return [int(part) if position % 2 else part for position, part in enumerate(parts)]
