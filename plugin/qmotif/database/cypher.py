"""The queries in `cypher/`, and the one place where a user's names become part of one.

Values are always parameters. Labels, types and keys stand in the text, since only then does Neo4j
use its indexes.
"""

import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

OWN_LABELS = (
    "MotifJob",
    "MotifSchedule",
    "MotifSidecar",
    "MotifMigration",
    "MotifEnrichment",
    "MotifLock",
    "MotifRing",
    "MotifEvent",
    "MotifRun",
    "MotifModel",
    "MotifFeatures",
)
OWN_TYPES = ("MOTIF", "MOTIF_MEMBER")


class Cypher(str):
    """Text that was made here, and so may stand in a query."""


def query(*names: str, **slots: Cypher) -> Cypher:
    """Some files, one after the other. A `<<slot>>` is given, or else is the file of that name."""

    def fill(slot: re.Match[str]) -> str:
        if slot[1] == "own":
            return any_of(OWN_LABELS)
        return slots[slot[1]] if slot[1] in slots else query(slot[1], **slots).strip()

    # In one pass, so that a name which looks like a slot stays a name.
    return Cypher(re.sub(r"<<([\w/]+)>>", fill, "".join(map(_file, names))))


def quoted(name: str) -> Cypher:
    """Neo4j decodes unicode escapes before it parses, so a backslash is written as one."""
    return Cypher("`" + name.replace("\\", "\\u005C").replace("`", "``") + "`")


def any_of(names: Iterable[str]) -> Cypher:
    """A label or type expression. With no names, one that nothing has."""
    return Cypher("|".join(map(quoted, names)) or "!%")


def map_of(entries: Iterable[tuple[str, Cypher]]) -> Cypher:
    return Cypher("{" + ", ".join(f"{quoted(key)}: {value}" for key, value in entries) + "}")


@cache
def _file(name: str) -> str:
    return (files("qmotif.cypher") / f"{name}.cypher").read_text("utf-8")
