"""Errors that a user can act on. Each message names the cause and the fix."""

from collections.abc import Iterable
from difflib import get_close_matches


class QmotifError(Exception):
    """A failure whose message is meant for the user."""


class InputError(QmotifError, ValueError):
    """Bad input or usage: trying again unchanged fails again."""


class TooLargeError(InputError):
    """A job that was refused before it started, because of its predicted size."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists a few."""
    by_lower = {name.lower(): name for name in known}
    if nearest := get_close_matches(word.lower()[:100], by_lower, n=1):
        return f"Did you mean {by_lower[nearest[0]]!r}?"
    names = list(by_lower.values())
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else '.'}"
