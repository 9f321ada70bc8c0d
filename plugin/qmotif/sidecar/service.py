"""The sidecar's loop: claim a job, watch over it, and keep the schedules."""

import json
import secrets
import signal
import time
from contextlib import closing, suppress

from qmotif.config.terms import enrichment_name
from qmotif.database.connection import Database, ForbiddenError, Row, UnavailableError
from qmotif.database.jobs import Job, Queue
from qmotif.database.migrations import MigrationError
from qmotif.database.schedules import create_schedule, due_schedules, fire
from qmotif.monitor.upgrade import upgrade
from qmotif.registry import TASKS
from qmotif.sidecar.bell import Bell
from qmotif.sidecar.logs import log, log_libraries
from qmotif.sidecar.metrics import Metrics
from qmotif.sidecar.pool import Limits, Pool
from qmotif.sidecar.warmup import WarmUp
from qmotif.sidecar.worker import Outcome
from quantum_core.errors import InputError, QmotifError
from quantum_core.runtime.threads import core_count

_WATCH_SECONDS = 0.1
_BEAT_SECONDS = 1
_IDLE_BEAT_SECONDS = 2
"""Well within the six seconds of silence that a procedure allows, however short the lease."""
_BACK_OFF_SECONDS = (0.25, 2)
_PRUNE_SECONDS = 60
_GRACE_SECONDS = 5
"""How long a running job may take to finish after SIGTERM, before it is queued again."""
_MOST_KEPT = 10_000
_LEAST_KEPT_SECONDS = 60
"""Time for a waiting procedure to fetch its result, also with --keep-days 0."""
_DENIED = "This sidecar runs with --deny-overwrite. Leave overwrite out, or choose another name."


class Sidecar:
    def __init__(self, database: Database, metrics: Metrics, limits: Limits, scheduler: str | None):
        # The loop must keep turning, whatever the database does.
        database.patience = 0.5
        database.timeout = max(10, limits.lease / 2)
        self._database, self._metrics, self._limits = database, metrics, limits
        self._name = secrets.token_hex(6)
        self._pool = Pool(limits, scheduler)
        self._warm_up = WarmUp(core_count())
        self._queue = Queue(database, self._name, limits.lease)
        self._stop_at: float | None = None
        self._next_beat = self._next_prune = self._pause = 0.0
        self._ready = False
        self._complaint: str | None = None
        self._broken_schedules: set[str] = set()

    def run(self) -> None:
        log_libraries()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._on_signal)
        with (
            closing(self._pool) as pool,
            closing(Bell(self._database)) as bell,
            closing(self._warm_up),
        ):
            while self._stop_at is None or (pool.running and time.monotonic() < self._stop_at):
                pool.watch(_WATCH_SECONDS, bell.pipe)
                try:
                    self._turn(self._compile() | bell.has_rung())
                except QmotifError as error:
                    self._back_off(error)
                self._metrics.running.set(len(pool.running))
        with suppress(QmotifError):
            for job in (running.job for running in pool.running):
                self._queue.release(job, status="queued", attempts=job.properties["attempts"] - 1)
                log("job.requeued", jobId=job.id)
            self._queue.retire()
        log("stopped", sidecar=self._name)

    def _on_signal(self, *_: object) -> None:
        self._stop_at = time.monotonic() + (_GRACE_SECONDS if self._stop_at is None else 0)

    def _compile(self) -> bool:
        """Keep the warm-up going. Returns whether more tasks are ready than before."""
        before = len(self._warm_up.left)
        self._warm_up.advance()
        if before and not self._warm_up.left:
            log("compiled")
        return len(self._warm_up.left) < before

    def _turn(self, look: bool) -> None:
        if not self._ready:
            self._prepare()
        for running in list(self._pool.running):
            if running.outcome:
                self._finish(running.job, running.outcome, running.started)
                self._pool.end(running)
                look = True
        if time.monotonic() >= self._next_beat:
            look |= self._beat()
        if look and self._stop_at is None and self._claim():
            self._next_beat = min(self._next_beat, time.monotonic() + _BEAT_SECONDS)
            while self._pool.room() != [] and time.monotonic() < self._next_beat and self._claim():
                pass

    def _back_off(self, error: QmotifError) -> None:
        """Only what is wrong from the start, and would stay wrong, ends the sidecar."""
        misconfigured = isinstance(error, InputError) and not isinstance(error, ForbiddenError)
        if isinstance(error, MigrationError) or (misconfigured and not self._ready):
            raise error
        if str(error) != self._complaint:
            log("database.unavailable", "warning", error=str(error))
        self._complaint = str(error)
        self._metrics.last_contact = None
        self._next_beat = 0
        shortest, longest = _BACK_OFF_SECONDS
        self._pause = min(longest, max(shortest, 2 * self._pause))
        time.sleep(self._pause)

    def _prepare(self) -> None:
        self._database.check()
        applied = [migration.version for migration in upgrade(self._database)]
        self._queue.announce()
        self._ready = True
        log(
            "started",
            sidecar=self._name,
            metricsPort=self._metrics.port,
            migrations=applied,
            compiling=bool(self._warm_up.left),
        )

    def _beat(self) -> bool:
        """Returns whether a job may be waiting."""
        state = self._queue.announce()
        self._metrics.queued.set(state["queued"])
        self._metrics.to_review.set(state["toReview"])
        if self._complaint:
            log("database.available")
        self._complaint = None
        self._pause = 0
        self._metrics.last_contact = time.monotonic()
        seconds = _BEAT_SECONDS if self._pool.running else _IDLE_BEAT_SECONDS
        self._next_beat = time.monotonic() + seconds
        for running in list(self._pool.running):
            job, worker = running.job, running.worker
            if not self._queue.renew(job, worker.stage, worker.progress):
                self._pool.end(running)
                self._metrics.jobs.labels("abandoned").inc()
                log("job.abandoned", "warning", jobId=job.id, reason="cancelled, or lease ran out")
        if state["due"]:
            self._fire_schedules()
        if time.monotonic() >= self._next_prune:
            self._next_prune = time.monotonic() + _PRUNE_SECONDS
            age = max(_LEAST_KEPT_SECONDS, self._limits.keep_days * 86_400)
            if count := self._queue.prune(age, _MOST_KEPT):
                log("jobs.pruned", count=count)
        return bool(state["waiting"] or state["due"])

    def _fire_schedules(self) -> None:
        for schedule, now in due_schedules(self._database):
            try:
                if job_id := fire(self._database, schedule, now):
                    log("schedule.fired", schedule=schedule["schedule"], jobId=job_id)
            except ForbiddenError:
                raise
            except InputError as error:
                if str(error) not in self._broken_schedules:
                    log(
                        "schedule.broken",
                        "error",
                        schedule=schedule.get("schedule"),
                        error=str(error),
                    )
                self._broken_schedules.add(str(error))

    def _claim(self) -> bool:
        busy, tasks = set(), self._pool.room()
        cold = [
            job for step in self._warm_up.left if not step.further for job in TASKS[step.task].jobs
        ]
        for waiting in self._queue.waiting(None if tasks is None else [*tasks, "schedule.create"]):
            if waiting.task in cold:  # Its time limit is not for compiling.
                continue
            enrichment = _enrichment_of(waiting)
            if enrichment not in busy and (job := self._queue.claim(waiting, _enrichment_of)):
                self._begin(job)
                return True
            if enrichment is not None:
                busy.add(enrichment)
        return False

    def _begin(self, job: Job) -> None:
        attempt = job.properties["attempts"]
        started = time.monotonic()
        outcome, worker = None, None
        if attempt > self._limits.attempts:
            outcome = Outcome(error="Each sidecar that took the job died.", retry=True)
        elif job.overwrites and not self._limits.overwrite:
            outcome = Outcome(error=_DENIED)
        elif job.task == "schedule.create":  # At once, also beside a long job.
            outcome = self._create_schedule(job)
        else:
            worker = self._pool.start(job).worker.pid
        log("job.started", jobId=job.id, task=job.task[:100], attempt=attempt, worker=worker)
        if outcome:
            self._finish(job, outcome, started)

    def _create_schedule(self, job: Job) -> Outcome:
        defaults = {"schedule": "", "cron": "", "timeZone": "UTC", "scheduledTask": "cluster.write"}
        name, cron, zone, task = (str(job.properties.get(*item)) for item in defaults.items())
        try:
            create_schedule(self._database, name, cron, zone, task, job.options)
        except InputError as error:
            return Outcome(error=str(error))
        return Outcome({})

    def _finish(self, job: Job, outcome: Outcome, started: float) -> None:
        status = "done" if outcome.error is None else "failed"
        error = outcome.error
        if outcome.retry and job.properties["attempts"] < self._limits.attempts:
            status = "queued"
        elif outcome.retry:
            error = f"Gave up after {self._limits.attempts} attempts. {error}"
        result: Row = {"progress": 1.0, **(outcome.result or {})} if status == "done" else {}
        try:
            held = self._queue.release(job, result, status=status, error=error)
        except QmotifError as refusal:
            if isinstance(refusal, UnavailableError | ForbiddenError) or not result:
                raise
            self._finish(job, Outcome(error=f"The result could not be stored. {refusal}"), started)
            return
        seconds = time.monotonic() - started
        status = status if held else "abandoned"
        self._metrics.jobs.labels(status).inc()
        if status == "done" and job.task == "rings.write":
            report = json.loads(result["report"])
            self._metrics.new_rings.inc(len(report["newRings"]))
            self._metrics.grown_rings.inc(len(report["grownRings"]))
        self._metrics.seconds.observe(seconds)
        log(
            f"job.{status}",
            "error" if error else "info",
            jobId=job.id,
            seconds=round(seconds, 3),
            error=error,
        )


def _enrichment_of(job: Job) -> str | None:
    """The one that a job writes."""
    with suppress(InputError):  # The worker reports it.
        if job.task == "features.write":
            return job.config().name or "features"
        if job.task.endswith(".write"):
            return enrichment_name(job.config(), job.task == "rings.write")
    return None
