"""Applying the files in `migrations/`, in order and once."""

import hashlib
import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from qmotif.database.connection import Database
from qmotif.database.cypher import query
from quantum_core.errors import QmotifError


class MigrationError(QmotifError):
    """The database's stored format is not one that this version knows."""


class Migration(NamedTuple):
    version: int
    description: str
    text: str

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()


@cache
def migrations() -> list[Migration]:
    return sorted(
        Migration(int(name[1]), name[2], file.read_text("utf-8"))
        for file in files("qmotif.migrations").iterdir()
        if (name := re.fullmatch(r"V(\d+)__(\w+)\.cypher", file.name))
    )


def pending(database: Database) -> list[Migration]:
    """Refuses a database from a newer version, or one whose applied migrations differ."""
    known = {migration.version: migration for migration in migrations()}
    applied = {
        row["version"]: row["checksum"] for row in database.read(query("migrations/applied"))
    }
    if unknown := applied.keys() - known.keys():
        raise MigrationError(
            f"The database has migration {unknown.pop()} from a newer qmotif, and this one knows "
            f"up to {max(known)}. Nothing was changed. Upgrade qmotif."
        )
    for version, checksum in applied.items():
        if checksum != known[version].checksum:
            raise MigrationError(
                f"The checksum of migration {version} differs from the one that was applied. "
                "Nothing was changed. Install an unmodified qmotif."
            )
    return [migration for version, migration in known.items() if version not in applied]


def migrate(database: Database) -> list[Migration]:
    """Every statement can run twice, so a crash or a second process does no harm."""
    todo = pending(database)
    for migration in todo:
        for statement in filter(str.strip, migration.text.split(";\n")):
            database.write(statement)
        database.write(
            query("migrations/record"),
            version=migration.version,
            description=migration.description,
            checksum=migration.checksum,
        )
    return todo
