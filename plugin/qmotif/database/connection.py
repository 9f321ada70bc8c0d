"""The one class that owns the driver. Users' text reaches Neo4j only as parameters."""

import random
import re
import time
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any, Self, TypeVar

import neo4j
from neo4j.exceptions import AuthError, ConfigurationError, DriverError, Neo4jError
from pydantic import SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from quantum_core.errors import InputError, QmotifError

T = TypeVar("T")
Row = dict[str, Any]

_OLDEST = (5, 26)
_RACES = ("EntityNotFound", "EquivalentSchemaRuleAlreadyExists", "LockClientStopped")


class UnavailableError(QmotifError):
    """Neo4j did not answer for a while. Trying again later may work."""


class HeapError(QmotifError):
    """A transaction was too large for the server's heap."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="NEO4J_", env_ignore_empty=True)

    uri: str = "bolt://localhost:7687"
    username: str = "neo4j"
    password: SecretStr | None = None
    database: str | None = None


@cache
def query(*names: str) -> str:
    """The text of some files in `cypher/`, one after the other."""
    return "".join((files("qmotif.cypher") / f"{name}.cypher").read_text("utf-8") for name in names)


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
            self._driver, self._owned = _driver(self.address, settings), True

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
        if tuple(map(int, re.findall(r"\d+", version)[:2])) < _OLDEST:
            raise InputError(f"Neo4j is {version}, and qmotif needs 5.26 or later. Upgrade it.")

    def read(self, text: str, /, **parameters: object) -> list[Row]:
        return self.transact(lambda tx: tx.rows(text, **parameters), neo4j.READ_ACCESS)

    def write(self, text: str, /, **parameters: object) -> list[Row]:
        return self.transact(lambda tx: tx.rows(text, **parameters))

    def transact(self, work: Callable[[Transaction], T], access: str = neo4j.WRITE_ACCESS) -> T:
        """Retries deadlocks and lost connections. A commit whose answer is lost repeats."""
        deadline, pause = None, 0.05
        while True:
            try:
                with (
                    self._session(access) as session,
                    session.begin_transaction(timeout=self.timeout) as tx,
                ):
                    return work(Transaction(tx))
            except (Neo4jError, DriverError, OSError) as error:
                failure = self._translate(error)
                deadline = deadline or time.monotonic() + self.patience
                if not isinstance(failure, UnavailableError) or time.monotonic() >= deadline:
                    raise failure from error
            time.sleep(pause * (1 + random.random()))
            pause = min(1, 2 * pause)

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
            return UnavailableError(
                f"No Neo4j server answers at {self.address}. Check the address, or start one "
                "with `qmotif neo4j start`."
            )
        code, said = error.code or "", f"Neo4j says: {error.message}"
        if isinstance(error, AuthError) or code.endswith("AuthenticationRateLimit"):
            return InputError(
                f"Neo4j at {self.address} refused the user name or password. "
                "Set NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if code.endswith("DatabaseNotFound"):
            return InputError(f"Neo4j has no database {self._name!r}. Check NEO4J_DATABASE.")
        if "ReadOnly" in code or code.endswith("Forbidden"):
            return InputError(
                "The database is read-only for this user, so nothing was stored. Leave write out, "
                f"or use a database or a user that can write. {said}"
            )
        if "Memory" in code:
            return HeapError(f"Neo4j ran out of heap. Raise server.memory.heap.max_size. {said}")
        if error.is_retryable() or code.endswith(_RACES) or "TimedOut" in code:
            return UnavailableError(f"Neo4j is busy or restarting. Try again later. {said}")
        return QmotifError(said)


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
