"""The process that runs jobs. It stays warm between them, and is killed to stop one."""

import multiprocessing
import os
import signal
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

import psutil

from qmotif.database.connection import Database, ForbiddenError, Row, UnavailableError
from qmotif.database.jobs import Job, LeaseLostError
from qmotif.sidecar.logs import log_libraries
from quantum_core.errors import QmotifError

_STAGES = {
    "Reading": (0, 0.2),
    "Clustering": (0.6, 0.15),
    "Tallying": (0.75, 0.05),
    "Writing": (0.8, 0.2),
}
"""Where each kind of stage starts in a job's progress, and its share. The rest is counting."""


class Outcome(NamedTuple):
    result: Row | None = None
    error: str | None = None
    retry: bool = False


class Worker:
    def __init__(self, scheduler: str | None) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, scheduler), daemon=True)
        self._process.start()
        theirs.close()
        self.pid = self._process.pid
        self.stage, self.progress = "Starting", 0.0

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def start(self, job: Job) -> None:
        self.stage, self.progress = "Starting", 0.0
        with suppress(OSError):  # `poll` reports a dead worker.
            self.pipe.send(job)

    def poll(self) -> Outcome | None:
        """The job's outcome, if it has ended. Notes its progress."""
        try:
            while self.pipe.poll():
                if isinstance(message := self.pipe.recv(), Outcome):
                    return message
                self.stage = message[0]
                self.progress = max(self.progress, message[1])
        except (EOFError, OSError):
            self.kill()
            return Outcome(
                error=f"The worker died with status {self._process.exitcode}.", retry=True
            )
        return None

    def memory(self) -> int:
        with suppress(psutil.Error):
            return int(psutil.Process(self._process.pid).memory_info().rss)
        return 0

    def kill(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(pipe: Connection, scheduler: str | None) -> None:
    # A signal to the whole process group is the sidecar's to act on.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    log_libraries()
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    from qmotif.api import cluster
    from qmotif.sidecar.perform import perform

    def report(stage: str, done: float) -> None:
        start, share = _STAGES.get(stage.split()[0], (0.2, 0.4))
        pipe.send((stage, round(start + share * done, 3)))

    if not pipe.poll():  # Loads the usual kernels before the first job needs them.
        cluster([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2)], k=2)
    with Database() as database, suppress(EOFError, BrokenPipeError):
        while True:
            job = pipe.recv()
            database.follow(list(job.bookmarks))
            try:
                outcome = Outcome(perform(database, job, scheduler, report))
            except QmotifError as error:
                retry = isinstance(error, UnavailableError | ForbiddenError | LeaseLostError)
                outcome = Outcome(error=str(error), retry=retry)
            except Exception as error:
                outcome = Outcome(error=f"Unexpected {type(error).__name__}: {error}")
            pipe.send(outcome)


def _exit_with_parent() -> None:
    """After `kill -9` of the sidecar nobody renews the lease, so the job must not go on."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
