"""The words of `words.toml`, by their meaning."""

import re
import tomllib
from functools import cache
from importlib.resources import files

SECTIONS = tomllib.loads((files(__package__) / "words.toml").read_text("utf-8"))


@cache
def known(*meanings: str) -> frozenset[str]:
    """The words and phrases of all languages and layouts that have one of these meanings."""
    lists = [section.get(meaning, "") for section in SECTIONS.values() for meaning in meanings]
    return frozenset(word.replace("_", " ") for word in " ".join(lists).split())


def numbers(*meanings: str) -> dict[str, float]:
    """For entries such as `march=3`."""
    return {word: float(number) for word, number in (e.split("=") for e in known(*meanings))}


@cache
def any_of(*meanings: str) -> str:
    """The same as a regular expression, in which a phrase may be joined in any way."""
    longest_first = sorted(known(*meanings), key=lambda phrase: (-len(phrase), phrase))
    phrases = ("[ _-]?".join(map(re.escape, phrase.split())) for phrase in longest_first)
    return f"(?:{'|'.join(phrases)})"
