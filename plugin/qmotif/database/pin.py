"""Keeping the ids that a run has read from passing to other nodes."""

from contextlib import ExitStack, suppress
from typing import Self

from qmotif.database.connection import DRIVER_ERRORS, Database, Transaction
from qmotif.database.cypher import query
from quantum_core.errors import QmotifError


class Pin:
    """An idle transaction. A server reuses no id that was freed since one began that is still open.

    It takes no locks. A timeout or a restart ends it, and in a cluster it binds one server only.
    """

    def __init__(self, database: Database) -> None:
        self._database, self._stack = database, ExitStack()
        self._transaction: Transaction | None = None

    def __enter__(self) -> Self:
        with suppress(QmotifError):
            name = self._database.read(query("pin/database"))[0]["name"]
            if len(self._database.read(query("pin/servers"), name=name)) == 1:
                self._transaction = self._stack.enter_context(self._database.transaction())
                self.holds()
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(QmotifError):
            self._stack.close()

    def holds(self) -> bool:
        """Whether it has been open from its start until now."""
        try:
            return self._transaction is not None and bool(
                self._transaction.rows(query("pin/touch"))
            )
        except DRIVER_ERRORS:
            self._transaction = None
            return False
