"""Hearing of a new job at once, without asking the database all the time."""

import multiprocessing
import threading
from contextlib import suppress

from qmotif.database.connection import Database
from qmotif.database.cypher import query
from quantum_core.errors import QmotifError

_LISTEN_MILLIS = 5000
_POLL_SECONDS = 0.3
_POLLS = 200
"""Before it looks again whether the jar has a bell."""


class Bell:
    """`pipe` is readable when a job may have come. If the jar cannot tell, that is often."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._closed = threading.Event()
        self.pipe, self._ringer = multiprocessing.Pipe(duplex=False)
        threading.Thread(target=self._listen, daemon=True).start()

    def has_rung(self) -> bool:
        rung = self.pipe.poll()
        while self.pipe.poll():
            self.pipe.recv_bytes()
        return rung

    def close(self) -> None:
        self._closed.set()

    def _listen(self) -> None:
        while not self._closed.is_set():
            polls = 3
            with suppress(QmotifError):  # The sidecar's own queries report it.
                offered = {row["name"] for row in self._database.read(query("jobs/has_bell"))}
                if "qmotif.sidecar.listen" in offered:
                    self._wait_for_jobs(collects="qmotif.sidecar.collect" in offered)
                polls = _POLLS
            for _ in range(polls):
                if not self._closed.wait(_POLL_SECONDS):
                    self._ring()

    def _wait_for_jobs(self, collects: bool) -> None:
        """A caller that only reads leaves its job in the jar's memory, to be queued from here."""
        heard = -1
        while not self._closed.is_set():
            (row,) = self._database.write(query("jobs/listen"), heard=heard, millis=_LISTEN_MILLIS)
            if row["rung"] != heard:
                if collects:
                    self._database.write(query("jobs/collect"))
                self._ring()
            heard = row["rung"]

    def _ring(self) -> None:
        self._ringer.send_bytes(b"")
