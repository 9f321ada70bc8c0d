"""Models by name: `(:MotifModel)` nodes, each with the text of a model's file. None is ever changed."""

from collections.abc import Callable

from qmotif.database.connection import Database, Row, Transaction
from qmotif.database.cypher import query
from qmotif.database.migrations import migrate
from quantum_core.errors import InputError, suggest


def versions_of(database: Database) -> list[Row]:
    return database.read(query("models/versions"))


def find_model(database: Database, name: str, advice: str = "") -> Row:
    """The newest of this name, or else the one with this checksum."""
    stored = versions_of(database)
    for key in ("name", "checksum"):
        if found := [row for row in stored if row[key] == name]:
            return found[-1]
    nearest = suggest(name, sorted({row["name"] for row in stored})) if stored else ""
    parts = (
        f"No model is stored in Neo4j under the name {name!r}.",
        advice,
        nearest,
        "`qmotif learn --write` and `qmotif model store` store one.",
    )
    raise InputError(" ".join(filter(None, parts)))


def model_text(database: Database, name: str, advice: str = "") -> str:
    """Empty if its node has lost it."""
    rows = database.read(query("models/text"), **find_model(database, name, advice))
    return "".join(str(row["text"] or "") for row in rows)


def put_model(
    database: Database,
    name: str,
    checksum: str,
    text: str,
    overwrite: bool,
    guard: Callable[[Transaction], None] | None = None,
) -> list[str]:
    """Gives the warnings. The model that had the name stays, and is found by its checksum."""

    def put(tx: Transaction) -> list[str]:
        tx.rows(query("lock"), name="write")
        earlier = [row for row in tx.rows(query("models/versions")) if row["name"] == name]
        last = earlier[-1]["checksum"] if earlier else None
        if last == checksum:
            return []
        if last and not overwrite:
            raise InputError(
                f"Another model is stored as {name!r}, with the checksum {last}. Nothing was "
                "changed. Choose another name (--name), or give this one the name with overwrite "
                "(--overwrite)."
            )
        number = earlier[-1]["number"] + 1 if earlier else 1
        tx.rows(query("models/create"), name=name, number=number, checksum=checksum, text=text)
        if guard:
            guard(tx)
        replaced = (
            f"Runs and schedules that name {name!r} now go by this model. The one before stays "
            f"stored, and its checksum {last} names it."
        )
        return [replaced] if last else []

    migrate(database)
    return database.transact(put)


def remove_models(database: Database, name: str, overwrite: bool) -> tuple[int, int]:
    """How many were deleted, and how many kept."""
    if all(row["name"] != name for row in versions_of(database)):
        return 0, 0
    (row,) = database.write(query("models/delete"), name=name, overwrite=overwrite)
    return row["deleted"], row["kept"]
