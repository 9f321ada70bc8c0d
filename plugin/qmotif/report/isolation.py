"""Keeping text that runs from right to left from reordering the sentence around it."""

import unicodedata

BEGIN, END = "\u2068", "\u2069"
_OPENERS = ("LRI", "RLI", "FSI")
_REORDERING = {"R", "AL", "AN", "RLE", "RLO", "LRE", "LRO", "PDI", *_OPENERS}


def isolated(text: str) -> str:
    """Between Unicode's invisible isolates, if it needs them. The text itself is not changed."""
    if text.isascii():
        return text
    kinds = [unicodedata.bidirectional(letter) for letter in text]
    if _REORDERING.isdisjoint(kinds):
        return text
    # Isolates of its own must neither end ours early nor leave it open.
    depth = 1 + kinds.count("PDI")
    return BEGIN * depth + text + END * (depth + sum(map(kinds.count, _OPENERS)))
