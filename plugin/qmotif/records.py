"""What is on record in Neo4j, with no search: rings, their verdicts and history, and models."""

import os
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from qmotif.config import Config
from qmotif.database.connection import Database, Row
from qmotif.database.cypher import query
from qmotif.database.migrations import pending
from qmotif.database.models import model_text, put_model
from qmotif.learning.report import StoredModel
from qmotif.models.saved import SavedModel, built_in
from qmotif.monitor.erasing import Eraser
from qmotif.monitor.exporting import check_format, write_export
from qmotif.monitor.graph import LiveGraph
from qmotif.monitor.stored import Event, StoredRing, moment_of, read_history, read_rings
from qmotif.monitor.upgrade import upgrade
from qmotif.sinks.files import check_writable, whole_file
from qmotif.sources.files.paths import is_address, is_paths
from qmotif.stages.model import read_model
from quantum_core.errors import InputError, QmotifError

if TYPE_CHECKING:
    from neo4j import Driver


def stored_rings(
    source: "str | Driver | None" = None, rings: Iterable[int] = (), *, name: str = "rings"
) -> list[StoredRing]:
    """The rings that runs with `write` have stored, with their verdicts. It makes no search.

    Args:
        source: A Neo4j address or driver. Default: the address in `NEO4J_URI`.
        rings: The ids of those that you want. Default: all, also those no longer listed.
        name: The `name` of those runs.

    Returns:
        The listed rings by rank, and then the others. Each has its `ring_id`, `revision`, `status`,
        `note`, `needs_review`, `amount` and `reason`, its `accounts` with their `key` and `role`,
        and its `payments` with their `id`, `source`, `target`, `amount` and `time`.

    Example:
        >>> import os
        >>> import qmotif
        >>> address = os.environ["NEO4J_URI"]
        >>> loaded = qmotif.load([("a", "b"), ("b", "c"), ("c", "a")], address)
        >>> found = qmotif.rings(address, top=1, write=True)
        >>> (ring,) = qmotif.stored_rings(address)
        >>> ring.status, sorted(account.key for account in ring.accounts)
        ('open', ['a', 'b', 'c'])
    """
    with connected(source) as database:
        return _rings(database, name, rings)


def review(
    source: "str | Driver | None",
    ring: int,
    status: str,
    *,
    note: str | None = None,
    by: str | None = None,
    revision: int | None = None,
    quiet_until: date | str | None = None,
    name: str = "rings",
) -> StoredRing:
    """Record a verdict on a stored ring, with the ring as it is now, and take it off the queue.

    Args:
        source: A Neo4j address or driver. None stands for the address in `NEO4J_URI`.
        ring: The ring's id.
        status: `confirmed`, `dismissed` or a word of yours. `open` puts it back in the queue.
        note: Why. Default: the ring keeps its note.
        by: Who gives the verdict. Default: the Neo4j user.
        revision: The one that you looked at. If the ring has changed since, nothing is recorded.
        quiet_until: Up to this date a dismissed ring raises no alert, unless it grows markedly.
        name: The `name` of the runs that stored it.

    Returns:
        The ring, as `stored_rings` gives it.

    Example:
        >>> import os
        >>> import qmotif
        >>> address = os.environ["NEO4J_URI"]
        >>> loaded = qmotif.load([("a", "b"), ("b", "c"), ("c", "a")], address)
        >>> (seen,) = qmotif.rings(address, top=1, write=True).rings
        >>> ring = qmotif.review(address, seen.ring_id, "confirmed", revision=seen.revision)
        >>> ring.status, ring.needs_review
        ('confirmed', False)
    """
    if not isinstance(status, str) or not status.strip():
        raise InputError("A verdict needs a status, such as confirmed or dismissed.")
    until = moment_of(quiet_until)
    if quiet_until is not None and until is None:
        raise InputError(f"quietUntil cannot be {quiet_until!r}: give a date such as 2027-03-31.")
    if until and status in ("open", "confirmed"):
        raise InputError("quietUntil is for a ring that you dismiss. Leave it out.")
    verdict = {"status": status, "note": note, "revision": revision, "quietUntil": until}
    with connected(source) as database:
        _rings(database, name, [ring])
        upgrade(database)
        signature = _signature(database, by)
        rows = database.write(query("rings/review"), name=name, ringId=ring, **verdict, **signature)
        for row in rows:
            if not row["isCurrent"]:
                raise InputError(
                    f"The revision {revision} is stale: ring {ring} has changed, and is at revision "
                    f"{row['seen']}. Nothing was recorded. Look at it again, and give that revision."
                )
        return _rings(database, name, [ring])[0]


def history(source: "str | Driver | None", ring: int, *, name: str = "rings") -> list[Event]:
    """A stored ring's alerts and verdicts, oldest first, each with the ring as it then was.

    Args:
        source: A Neo4j address or driver. None stands for the address in `NEO4J_URI`.
        ring: The ring's id.
        name: The `name` of the runs that stored it.

    Returns:
        Events with `at`, `event`, `cause`, `revision`, `status`, `by` and `note`, and the ring's
        `amount`, `reason`, `accounts` and `payments` at that time.

    Example:
        >>> import os
        >>> import qmotif
        >>> address = os.environ["NEO4J_URI"]
        >>> loaded = qmotif.load([("a", "b"), ("b", "c"), ("c", "a")], address)
        >>> found = qmotif.rings(address, top=1, write=True)
        >>> ring = qmotif.review(address, 1, "dismissed", by="desk 2")
        >>> [(event.event, event.status, event.by) for event in qmotif.history(address, 1)]
        [('alert', 'open', 'qmotif'), ('verdict', 'dismissed', 'desk 2')]
    """
    with connected(source) as database:
        pending(database)
        events = read_history(database, name, [ring])
        return events or _rings(database, name, [ring])[0].history


def export(
    source: "str | Driver | None",
    path: str | os.PathLike[str] | None,
    rings: Iterable[int] = (),
    *,
    name: str = "rings",
) -> list[StoredRing]:
    """Write stored rings with their history to a file. It makes no search.

    Args:
        source: A Neo4j address or driver. None stands for the address in `NEO4J_URI`.
        path: Its ending chooses JSON, CSV, Parquet or a page (`.html`). None prints JSON.
        rings: The ids of those that you want. Default: all.
        name: The `name` of the runs that stored them.

    Returns:
        The rings, as `stored_rings` gives them, each with its `history`.

    Example:
        >>> import os
        >>> import tempfile
        >>> import qmotif
        >>> address = os.environ["NEO4J_URI"]
        >>> loaded = qmotif.load([("a", "b"), ("b", "c"), ("c", "a")], address)
        >>> found = qmotif.rings(address, top=1, write=True)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     (ring,) = qmotif.export(address, f"{folder}/rings.json")
        >>> [event.cause for event in ring.history]
        ['new']
    """
    file = None if path is None else Path(path)
    check_format(file)
    check_writable(file)
    with connected(source) as database:
        found = {ring.ring_id: ring for ring in _rings(database, name, rings)}
        if not found and not database.read(query("rings/runs"), name=name):
            raise InputError(
                f"No rings are stored under the name {name!r}. Check the name, or store some with "
                "`qmotif rings --write`."
            )
        for event in read_history(database, name, found):
            found[event.ring_id].history.append(event)
        write_export(database, name, list(found.values()), file)
    return list(found.values())


def erase(
    source: "str | Driver | None", accounts: Iterable[object] | int, *, by: str | None = None
) -> dict[str, list[int]]:
    """Replace some accounts by random stand-ins in all stored rings and their history, for good.

    Delete them from your own graph first, or the next run finds them again.

    Args:
        source: A Neo4j address or driver. None stands for the address in `NEO4J_URI`.
        accounts: An account's key, or several.
        by: Who erases them. Default: the Neo4j user.

    Returns:
        For each `name` of stored rings, the ids of those that held one of the accounts.

    Example:
        >>> import os
        >>> import qmotif
        >>> address = os.environ["NEO4J_URI"]
        >>> loaded = qmotif.load([("a", "b"), ("b", "c"), ("c", "a")], address)
        >>> found = qmotif.rings(address, top=1, write=True)
        >>> qmotif.erase(address, "b")
        {'rings': [1]}
    """
    given = (
        accounts if isinstance(accounts, Iterable) and not isinstance(accounts, str) else [accounts]
    )
    keys = set(map(str, given))
    if not keys or "" in keys:
        raise InputError("erase needs the key of each account.")
    with connected(source) as database:
        upgrade(database, partly=True)
        return Eraser(database, keys, _signature(database, by)).erase()


def store_model(
    source: "str | Driver | None",
    name: str,
    path: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
) -> StoredModel:
    """Store a model in Neo4j, so that the option `model` can name it in procedures and schedules.

    Args:
        source: A Neo4j address or driver. None stands for the address in `NEO4J_URI`.
        name: What it will be called.
        path: A file from `learn`. Default: the built-in model, which an upgrade then leaves as it is.
        overwrite: Take the name from another model. That one stays, and its checksum names it.

    Returns:
        The model's `checksum`, and `warnings`.

    Example:
        >>> import os
        >>> import qmotif
        >>> address = os.environ["NEO4J_URI"]
        >>> stored = qmotif.store_model(address, "approved")
        >>> loaded = qmotif.load([("a", "b"), ("b", "c"), ("c", "a")], address)
        >>> qmotif.rings(address, model="approved").report.model_checksum == stored.checksum
        True
    """
    Config.of({"name": name or ""})
    model = built_in() if path is None else read_model(os.fspath(path))
    with connected(source) as database:
        warnings = put_model(database, name, model.checksum, model.text(), overwrite)
    return StoredModel(checksum=model.checksum, warnings=warnings)


def export_model(
    source: "str | Driver | None", name: str, path: str | os.PathLike[str] | None
) -> str:
    """Write a model that is stored in Neo4j to a file.

    Args:
        source: A Neo4j address or driver. None stands for the address in `NEO4J_URI`.
        name: The model's name, or its checksum.
        path: The file. None means standard output.

    Returns:
        The model's checksum.

    Example:
        >>> import os
        >>> import tempfile
        >>> import qmotif
        >>> address = os.environ["NEO4J_URI"]
        >>> stored = qmotif.store_model(address, "approved")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     qmotif.export_model(address, "approved", f"{folder}/model.json") == stored.checksum
        True
    """
    file = None if path is None else Path(path)
    check_writable(file)
    with connected(source) as database:
        model = SavedModel.parse(model_text(database, name), name)
    with whole_file(file) as stream:
        stream.write(model.text().encode())
    return model.checksum


def connected(source: "str | Driver | None") -> Database:
    if is_paths(source) and not is_address(source):
        raise InputError(
            "Rings and models are stored in Neo4j. Give its address, such as bolt://localhost:7687."
        )
    return Database.connect(source)


def _signature(database: Database, by: str | None) -> Row:
    user = None
    with suppress(QmotifError):  # Without authentication there is none.
        user = next((row["user"] for row in database.read(query("rings/user"))), None)
    return {"by": by, "user": user}


def _rings(database: Database, name: str, ids: Iterable[int]) -> list[StoredRing]:
    pending(database)
    wanted = list(ids)
    rows = read_rings(database, name, "chosen", ids=wanted or None)
    rings = {row["ringId"]: StoredRing.of(row) for row in rows}
    if missing := [ring_id for ring_id in wanted if ring_id not in rings]:
        raise InputError(
            f"No ring {missing[0]!r} is stored under the name {name!r}. `qmotif export` lists them."
        )
    bare = [row for row in rows if row["snapshot"] is None]
    for ring_id, snapshot in LiveGraph(database, Config()).recover(name, bare, partly=True).items():
        rings[ring_id].hold(snapshot)
    return sorted(rings.values(), key=lambda r: (r.rank is None, r.rank, not r.active, r.ring_id))
