"""The one class that owns the driver."""

import random
import re
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self, TypeVar

import neo4j
from neo4j.exceptions import (
    AuthError,
    ConfigurationError,
    DriverError,
    Neo4jError,
    UnsupportedServerProduct,
)
from pydantic import SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from qmotif.database.cypher import query
from quantum_core.errors import InputError, QmotifError

T = TypeVar("T")
Rows = TypeVar("Rows", bound=Any)
Row = dict[str, Any]

DRIVER_ERRORS = (Neo4jError, DriverError, OSError)
OLDEST_NEO4J = (5, 26)
_RACES = ("EntityNotFound", "EquivalentSchemaRuleAlreadyExists", "LockClientStopped", "Terminated")
_TIMEOUT_TRIES = 3
"""A server that has just started can be too slow for any query."""


class UnavailableError(QmotifError):
    """Neo4j did not answer for a while. Trying again later may work."""


class OverloadError(QmotifError):
    """A transaction was too large. Smaller ones may work."""


class HeapError(OverloadError):
    """For the server's heap."""


class TimedOutError(OverloadError):
    """For the server's limit on a transaction's time."""


class ForbiddenError(InputError):
    """The database is read-only, or the user lacks a right."""


class ReadOnlyError(ForbiddenError):
    """The server takes no writes. While a cluster changes its leader, that passes."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="NEO4J_", env_ignore_empty=True)

    uri: str = "bolt://localhost:7687"
    username: str = "neo4j"
    password: SecretStr | None = None
    database: str | None = None


class Transaction:
    def __init__(self, transaction: neo4j.Transaction) -> None:
        self._transaction = transaction

    def rows(self, text: str, /, **parameters: object) -> list[Row]:
        return [dict(record) for record in self._transaction.run(text, parameters)]


class Database:
    patience: float = 30
    """For how many seconds a transient failure is retried."""
    timeout: float | None = None
    """Of one transaction."""

    def __init__(self, target: str | neo4j.Driver | None = None, settings: Settings | None = None):
        """A driver stays its owner's to close. Without a target, `NEO4J_URI` is the address."""
        settings = settings or Settings()
        self._name = settings.database
        if isinstance(target, neo4j.Driver):
            self._driver, self._owned, self.address = target, False, "the driver's address"
        else:
            self.address = target or settings.uri
            self._driver = _driver(self.address, settings)
            self._owned = True

    @classmethod
    def connect(
        cls, target: str | neo4j.Driver | None = None, settings: Settings | None = None
    ) -> Self:
        """Fails at once if the server, the password or the database is wrong."""
        database = cls(target, settings)
        try:
            database.patience = 0
            database.check()
            del database.patience
        except QmotifError as error:
            database.close()
            raise InputError(str(error)) from None
        return database

    def check(self) -> None:
        version = self.read(query("ping"))[0]["version"]
        if tuple(map(int, re.findall(r"\d+", version)[:2])) < OLDEST_NEO4J:
            raise _too_old(self.address, version)

    def read(self, text: str, /, **parameters: object) -> list[Row]:
        return self.transact(lambda tx: tx.rows(text, **parameters), neo4j.READ_ACCESS)

    def write(self, text: str, /, **parameters: object) -> list[Row]:
        return self.transact(lambda tx: tx.rows(text, **parameters))

    def transact(
        self,
        work: Callable[[Transaction], T],
        access: str = neo4j.WRITE_ACCESS,
        timeouts: int = _TIMEOUT_TRIES,
    ) -> T:
        """Retries what may pass, such as a deadlock, a lost connection or a change of leader.

        A commit whose answer is lost repeats.
        """
        deadline, pause = None, 0.05
        while True:
            try:
                with self.transaction(access) as tx:
                    return work(tx)
            except TimedOutError:
                if (timeouts := timeouts - 1) <= 0:
                    raise
            except (UnavailableError, ReadOnlyError):
                deadline = deadline or time.monotonic() + self.patience
                if time.monotonic() >= deadline:
                    raise
            time.sleep(pause * (1 + random.random()))
            pause = min(1, 2 * pause)

    def read_settled(self, lock: str, text: str, /, **parameters: object) -> list[Row]:
        """Read while holding the locks that the query `lock` takes, and so between commits.

        Neo4j applies a commit record by record. A reader without a lock can see some of it, and
        can even miss properties that it left alone. Cypher locks only by writing, so where that
        fails, as for a user who may not write, this is a plain read.
        """
        with suppress(ForbiddenError, UnavailableError, TimedOutError), self.transaction() as tx:
            tx.rows(lock, **parameters)
            return tx.rows(text, **parameters)
        return self.read(text, **parameters)

    @contextmanager
    def transaction(self, access: str = neo4j.WRITE_ACCESS) -> Iterator[Transaction]:
        """One try."""
        try:
            with (
                self._session(access) as session,
                session.begin_transaction(timeout=self.timeout) as tx,
            ):
                yield Transaction(tx)
        except DRIVER_ERRORS as error:
            raise self._translate(error) from error

    @property
    def bookmarks(self) -> list[str]:
        """They stand for all that has been committed through this object."""
        return list(self._driver.execute_query_bookmark_manager.get_bookmarks())

    def follow(self, bookmarks: list[str]) -> None:
        """From now on, no server of a cluster answers before it has those commits."""
        self._driver.execute_query_bookmark_manager.update_bookmarks([], bookmarks)

    def close(self) -> None:
        if self._owned:
            self._driver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _session(self, access: str) -> neo4j.Session:
        return self._driver.session(
            database=self._name,
            default_access_mode=access,
            bookmark_manager=self._driver.execute_query_bookmark_manager,
            notifications_min_severity="OFF",
        )

    def _translate(self, error: Exception) -> QmotifError:
        if not isinstance(error, Neo4jError):
            if any(map(_is_old_bolt, _causes(error))):
                agent = re.search(r"Neo4j/([\d.]+)", str(error))
                return _too_old(self.address, agent and agent[1])
            return UnavailableError(_no_connection(error, self.address))
        code = error.code or ""
        said = f"Neo4j says: {error.message}"
        if isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
            return InputError(
                f"Neo4j at {self.address} refused the user name or password. "
                "Set NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if code.endswith("DatabaseNotFound"):
            return InputError(f"Neo4j has no database {self._name!r}. Check NEO4J_DATABASE.")
        if "ReadOnly" in code or code.endswith("Forbidden"):
            return (ForbiddenError if code.endswith("Forbidden") else ReadOnlyError)(
                "The database is read-only for this user. Any batches that it took before stay. "
                f"Leave write out, or run again with a database and a user that can write. {said}"
            )
        if "Memory" in code:
            return HeapError(f"Neo4j ran out of heap. Raise server.memory.heap.max_size. {said}")
        if "TransactionTimedOut" in code or (code.endswith(_RACES) and "timeout" in said):
            return TimedOutError(
                "Neo4j ended a transaction that took too long. Raise db.transaction.timeout, or "
                f"end the transactions whose locks it waited for. {said}"
            )
        if error.is_retryable() or code.endswith(_RACES) or "TimedOut" in code:
            return UnavailableError(f"Neo4j is busy or restarting. Try again later. {said}")
        return QmotifError(said)


def in_parts(work: Callable[[Rows], T], rows: Rows) -> Iterator[T]:
    """The results of some work, which is divided until the server can take it."""
    size, start = max(1, len(rows)), 0
    while start < max(1, len(rows)):
        try:
            yield work(rows[start : start + size])
            start += size
        except OverloadError:
            if size == 1:
                raise
            size = max(1, size // 4)


def _is_old_bolt(error: BaseException) -> bool:
    """The driver shares no version of Bolt with the server, or one that lacks what we ask of it."""
    lacks = isinstance(error, ConfigurationError) and "Bolt Protocol" in str(error)
    return lacks or isinstance(error, UnsupportedServerProduct)


def _too_old(address: str, version: str | None) -> InputError:
    has = f"it is {version}" if version else "it speaks only an old version of Bolt"
    needed = ".".join(map(str, OLDEST_NEO4J))
    return InputError(
        f"Neo4j at {address} is too old: {has}, and qmotif needs {needed} or later. Upgrade it, or "
        "export the payments to a file."
    )


def _no_connection(error: BaseException, address: str) -> str:
    causes = " ".join(f"{type(cause).__name__} {cause}" for cause in _causes(error))
    if ssl.SSLCertVerificationError.__name__ in causes:
        return (
            f"The TLS certificate of {address} is not trusted. Install its authority, or accept a "
            "self-signed one with +ssc in the address."
        )
    if "encrypted connection" in causes:
        return f"The server at {address} does not speak TLS. Take +s or +ssc out of the address."
    if "incomplete handshake" in causes or "looks like HTTP" in causes:
        return (
            f"The server at {address} answers, but not in plain Bolt. Check the port. If it "
            "requires TLS, begin the address with neo4j+s:// or bolt+s://."
        )
    return (
        f"No Neo4j server answers at {address}. Check the address, or start one with `qmotif "
        "neo4j start`."
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    if error is not None:
        yield error
        for cause in (*getattr(error, "exceptions", ()), error.__cause__):
            yield from _causes(cause)


def _driver(address: str, settings: Settings) -> neo4j.Driver:
    if "@" in address:
        raise InputError(
            "Take the user and password out of the address. Set NEO4J_PASSWORD instead."
        )
    password = settings.password and settings.password.get_secret_value()
    try:
        return neo4j.GraphDatabase.driver(
            address,
            auth=(settings.username, password) if password else None,
            connection_timeout=10,
            telemetry_disabled=True,
        )
    except (ConfigurationError, ValueError):
        raise InputError(
            f"{address!r} is no Neo4j address. Write it as bolt://host:7687 or neo4j+s://host."
        ) from None
