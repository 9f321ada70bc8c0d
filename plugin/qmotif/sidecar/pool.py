"""The sidecar's workers, and the jobs that they run."""

import time
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait

from qmotif.database.jobs import Job
from qmotif.machine import memory_limit
from qmotif.registry import JOBS
from qmotif.sidecar.worker import Outcome, Worker

QUICK = [job for job, task in JOBS.items() if task.nodes != "none"]
"""They read a neighbourhood, and someone waits for them."""
_LONG_SECONDS = 2


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory_mb: int | None
    attempts: int
    lease: float
    keep_days: float
    workers: int = 1
    overwrite: bool = True


@dataclass
class Running:
    job: Job
    worker: Worker
    started: float = field(default_factory=time.monotonic)
    outcome: Outcome | None = None
    """Held until the database has taken it."""


class Pool:
    """Beside its workers for any job, it has one for quick jobs."""

    def __init__(self, limits: Limits, scheduler: str | None) -> None:
        self._limits, self._scheduler = limits, scheduler
        share = memory_limit() * 3 // 4 // limits.workers
        self._memory = limits.memory_mb * 2**20 if limits.memory_mb else share
        self._idle = [Worker(scheduler)]
        self.running: list[Running] = []

    def room(self) -> list[str] | None:
        """The tasks that could start now. None stands for any."""
        if len(self.running) > self._limits.workers:
            return []
        long = sum(running.job.task not in QUICK for running in self.running)
        return None if long < self._limits.workers else QUICK

    def start(self, job: Job) -> Running:
        self._idle = [worker for worker in self._idle if worker.alive]
        worker = self._idle.pop() if self._idle else Worker(self._scheduler)
        worker.start(job)
        self.running.append(Running(job, worker))
        return self.running[-1]

    def watch(self, seconds: float, bell: Connection) -> None:
        """Wait a while for news, and note the outcomes."""
        busy = [running for running in self.running if running.outcome is None]
        wait([bell, *(running.worker.pipe for running in busy)], seconds)
        for running in busy:
            running.outcome = running.worker.poll() or self._overstep(running)
        long = any(time.monotonic() - running.started > _LONG_SECONDS for running in busy)
        self._idle = [worker for worker in self._idle if worker.alive]
        if long and not self._idle and self.room() != []:  # To be warm for the next job.
            self._idle.append(Worker(self._scheduler))

    def end(self, running: Running) -> None:
        self.running.remove(running)
        if running.outcome is None:
            running.worker.kill()
        elif running.worker.alive:
            self._idle.append(running.worker)

    def close(self) -> None:
        for worker in (*self._idle, *(running.worker for running in self.running)):
            worker.kill()

    def _overstep(self, running: Running) -> Outcome | None:
        if time.monotonic() - running.started > self._limits.seconds:
            limit = f"time limit of {self._limits.seconds:g} s (--time-limit)"
        elif running.worker.memory() > self._memory:
            limit = f"memory limit of {self._memory >> 20} MB (--memory-limit)"
        else:
            return None
        running.worker.kill()
        return Outcome(error=f"The job passed the sidecar's {limit}. Raise it, or set maxDegree.")
