"""The sidecar's loop: claim a job, watch over it, and keep the schedules."""

import secrets
import signal
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from qmotif.database.connection import Database, HeapError, UnavailableError
from qmotif.database.jobs import Job, Queue
from qmotif.database.migrations import migrate
from qmotif.database.schedules import create_schedule, due_schedules, fire
from qmotif.motifs import enrichment_name
from qmotif.sidecar.monitor import Monitor, log
from qmotif.sidecar.worker import Outcome, Worker
from quantum_core.errors import InputError, QmotifError

_POLL_SECONDS = 0.1
_BEAT_SECONDS = 1
_PRUNE_SECONDS = 60
_GRACE_SECONDS = 5
"""How long a running job may take to finish after SIGTERM, before it is queued again."""
_MOST_KEPT = 10_000


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory_mb: int | None
    attempts: int
    lease: float
    keep_days: float


@dataclass
class _Running:
    job: Job
    started: float = field(default_factory=time.monotonic)
    outcome: Outcome | None = None
    """Held until the database has taken it."""


class Sidecar:
    """Runs one job at a time. For more, run more sidecars."""

    def __init__(self, database: Database, monitor: Monitor, limits: Limits, scheduler: str | None):
        # The loop must keep turning, whatever the database does.
        database.patience, database.timeout = 0.5, max(10, limits.lease / 2)
        self._database, self._monitor, self._limits = database, monitor, limits
        self._name, self._scheduler = secrets.token_hex(6), scheduler
        self._queue = Queue(database, self._name, limits.lease)
        self._memory = (limits.memory_mb or _default_memory_mb()) * 2**20
        self._running: _Running | None = None
        self._stop_at: float | None = None
        self._next_beat = self._next_prune = 0.0
        self._ready = self._complained = False
        self._broken_schedules: set[str] = set()

    def run(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._on_signal)
        self._worker = Worker(self._scheduler)
        try:
            while self._stop_at is None or (self._running and time.monotonic() < self._stop_at):
                self._turn()
        finally:
            self._worker.kill()
        with suppress(UnavailableError):
            if self._running:
                job = self._running.job
                self._queue.release(job, status="queued", attempts=job.properties["attempts"] - 1)
                log("job.requeued", jobId=job.id)
            self._queue.retire()
        log("stopped", sidecar=self._name)

    def _on_signal(self, *_: object) -> None:
        self._stop_at = time.monotonic() + (_GRACE_SECONDS if self._stop_at is None else 0)

    def _turn(self) -> None:
        if self._running and self._running.outcome is None:
            self._running.outcome = self._worker.poll(_POLL_SECONDS) or self._overstep(
                self._running
            )
        try:
            if not self._ready:
                self._prepare()
            if self._running and self._running.outcome:
                self._finish(self._running.job, self._running.outcome, self._running.started)
                self._running = None
            if time.monotonic() >= self._next_beat:
                self._beat()
            if not self._running and self._stop_at is None and not self._claim():
                time.sleep(_POLL_SECONDS)
        except (UnavailableError, HeapError) as error:
            if not self._complained:
                log("database.unavailable", "warning", error=str(error))
            self._complained, self._monitor.last_contact = True, None
            time.sleep(0.5)
        self._monitor.running.set(self._running is not None)

    def _prepare(self) -> None:
        self._database.check()
        applied = [migration.version for migration in migrate(self._database)]
        self._queue.announce()
        self._ready = True
        log("started", sidecar=self._name, metricsPort=self._monitor.port, migrations=applied)

    def _overstep(self, running: _Running) -> Outcome | None:
        if time.monotonic() - running.started > self._limits.seconds:
            limit = f"time limit of {self._limits.seconds:g} s (--time-limit)"
        elif self._worker.memory() > self._memory:
            limit = f"memory limit of {self._memory >> 20} MB (--memory-limit)"
        else:
            return None
        self._worker.kill()
        return Outcome(error=f"The job passed the sidecar's {limit}. Raise it, or set maxDegree.")

    def _beat(self) -> None:
        self._monitor.queued.set(self._queue.announce())
        if self._complained:
            log("database.available")
        self._complained, self._monitor.last_contact = False, time.monotonic()
        self._next_beat = time.monotonic() + _BEAT_SECONDS
        if self._running:
            job = self._running.job
            if not self._queue.renew(job, self._worker.stage, self._worker.progress):
                self._worker.kill()
                self._running = None
                self._monitor.jobs.labels("abandoned").inc()
                log("job.abandoned", "warning", jobId=job.id, reason="cancelled, or lease ran out")
            self._claim("schedule.create")
        self._fire_schedules()
        if time.monotonic() >= self._next_prune:
            self._next_prune = time.monotonic() + _PRUNE_SECONDS
            if count := self._queue.prune(self._limits.keep_days * 86_400, _MOST_KEPT):
                log("jobs.pruned", count=count)

    def _fire_schedules(self) -> None:
        for schedule, now in due_schedules(self._database):
            try:
                if job_id := fire(self._database, schedule, now):
                    log("schedule.fired", schedule=schedule["schedule"], jobId=job_id)
            except InputError as error:
                if str(error) not in self._broken_schedules:
                    log(
                        "schedule.broken",
                        "error",
                        schedule=schedule.get("schedule"),
                        error=str(error),
                    )
                self._broken_schedules.add(str(error))

    def _claim(self, task: str | None = None) -> bool:
        if not self._running and not self._worker.alive:
            self._worker = Worker(self._scheduler)
        busy = set()
        for waiting in self._queue.waiting(task):
            enrichment = None
            with suppress(InputError):  # The worker reports it.
                if waiting.task.endswith(".write"):
                    enrichment = enrichment_name(waiting.config())
            if enrichment not in busy and (job := self._queue.claim(waiting, enrichment)):
                self._begin(job)
                return True
            if enrichment is not None:
                busy.add(enrichment)
        return False

    def _begin(self, job: Job) -> None:
        attempt, started = job.properties["attempts"], time.monotonic()
        log("job.started", jobId=job.id, task=job.task[:100], attempt=attempt)
        if attempt > self._limits.attempts:
            self._finish(
                job, Outcome(error="Each sidecar that took the job died.", retry=True), started
            )
        elif job.task == "schedule.create":  # At once, also beside a long job.
            self._finish(job, self._create_schedule(job), started)
        else:
            self._running = _Running(job)
            self._worker.start(job)

    def _create_schedule(self, job: Job) -> Outcome:
        defaults = {"schedule": "", "cron": "", "timeZone": "UTC", "scheduledTask": "cluster.write"}
        name, cron, zone, task = (str(job.properties.get(*item)) for item in defaults.items())
        try:
            create_schedule(self._database, name, cron, zone, task, job.options)
        except InputError as error:
            return Outcome(error=str(error))
        return Outcome({})

    def _finish(self, job: Job, outcome: Outcome, started: float) -> None:
        status, error = "done" if outcome.error is None else "failed", outcome.error
        if outcome.retry and job.properties["attempts"] < self._limits.attempts:
            status = "queued"
        elif outcome.retry:
            error = f"Gave up after {self._limits.attempts} attempts. {error}"
        result = {"progress": 1.0, **(outcome.result or {})} if status == "done" else {}
        try:
            held = self._queue.release(job, status=status, error=error, **result)
        except QmotifError as refusal:
            if isinstance(refusal, UnavailableError) or not result:
                raise
            self._finish(job, Outcome(error=f"The result could not be stored. {refusal}"), started)
            return
        seconds, status = time.monotonic() - started, status if held else "abandoned"
        self._monitor.jobs.labels(status).inc()
        self._monitor.seconds.observe(seconds)
        log(
            f"job.{status}",
            "error" if error else "info",
            jobId=job.id,
            seconds=round(seconds, 3),
            error=error,
        )


def _default_memory_mb() -> int:
    """Three quarters of the machine's memory, or of the container's."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return int(total * 3 // 4 >> 20)
