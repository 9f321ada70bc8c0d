"""Jobs: `(:MotifJob)` nodes that hold a task, its options and their state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from qmotif.config import Config, job_keys
from qmotif.database.connection import Database, Row, Transaction
from qmotif.database.cypher import query
from qmotif.registry import JOBS, WRITING_JOBS
from quantum_core.errors import InputError, QmotifError, suggest

TASKS = (*JOBS, "schedule.create")
_STATE = frozenset(
    (
        "jobId task status progress stage error attempts sidecar lease leaseUntil enrichment "
        "createdAt updatedAt startedAt finishedAt nodes schedule cron timeZone scheduledTask "
        "report resultNodes resultSources resultTargets resultValues resultRecord"
    ).split()
)
"""The properties of a job that are no options."""


class LeaseLostError(QmotifError):
    """The job was cancelled, or another sidecar has taken it over."""


@dataclass(frozen=True)
class Job:
    properties: Row
    bookmarks: tuple[str, ...] = ()
    """Of its claim, and so of all that its caller had committed."""

    @property
    def id(self) -> object:
        return self.properties.get("jobId")

    @property
    def task(self) -> str:
        return str(self.properties.get("task"))

    @property
    def options(self) -> Row:
        return {key: value for key, value in self.properties.items() if key not in _STATE}

    @property
    def foreign_keys(self) -> list[str]:
        return sorted(self.options.keys() - job_keys())

    @property
    def overwrites(self) -> bool:
        """Whatever spelling the config would take for true."""
        return str(self.options.get("overwrite", False)).lower() != "false"

    def config(self) -> Config:
        if self.task not in TASKS:
            raise InputError(f"Unknown task {self.task[:100]!r}. {suggest(self.task, TASKS)}")
        return job_config(self.task, self.options)


def job_config(task: str, options: Mapping[str, Any]) -> Config:
    """The task, not the option `write`, decides whether a job stores its result."""
    for key in sorted(options.keys() - job_keys()):
        raise InputError(f"Unknown option {key[:100]!r} for a job. {suggest(key, job_keys())}")
    writes = task in WRITING_JOBS
    if task != "schedule.create" and options.get("write", writes) is not writes:
        raise InputError(f"The option write contradicts the task {task}. Leave it out.")
    plain = {k: v.iso_format() if hasattr(v, "iso_format") else v for k, v in options.items()}
    return Config.of(plain | {"write": writes})


class Queue:
    """One sidecar's view of the jobs. Leases run on the database's clock."""

    def __init__(self, database: Database, sidecar: str, lease: float) -> None:
        self._database, self._sidecar, self._lease = database, sidecar, lease

    def announce(self) -> Row:
        """Tell waiting procedures that a sidecar is alive, and learn whether there is work."""
        mine = {"sidecar": self._sidecar, "lease": self._lease}
        return self._database.write(query("jobs/announce"), **mine)[0]

    def retire(self) -> None:
        self._database.write(query("jobs/retire"), sidecar=self._sidecar)

    def waiting(self, tasks: list[str] | None) -> list[Job]:
        """Jobs that are queued or whose lease ran out, oldest first. A follower might lack them."""
        rows = self._database.write(query("jobs/waiting"), tasks=tasks)
        if any({"jobId", "status", "createdAt"} - row["job"].keys() for row in rows):
            locked(self._database, "jobs/adopt")
            rows = self._database.write(query("jobs/waiting"), tasks=tasks)
        return [Job(row["job"]) for row in rows]

    def claim(self, job: Job, enrichment_of: Callable[[Job], str | None]) -> Job | None:
        """None if another sidecar was first, or a running job writes the same enrichment."""

        def work(tx: Transaction) -> list[Row]:
            tx.rows(query("lock"), name="jobs")
            # `waiting` takes no locks, so it may have missed some of the options.
            found = tx.rows(query("jobs/lock"), jobId=job.id)
            enrichment = enrichment_of(Job(found[0]["job"])) if found else None
            if enrichment is not None:
                tx.rows(query("jobs/lock_running"))
            mine = {"sidecar": self._sidecar, "lease": self._lease}
            return tx.rows(query("jobs/claim"), jobId=job.id, enrichment=enrichment, **mine)

        rows = self._database.transact(work)
        return Job(rows[0]["job"], tuple(self._database.bookmarks)) if rows else None

    def renew(self, job: Job, stage: str, progress: float) -> bool:
        return self._update("jobs/renew", job, lease=self._lease, stage=stage, progress=progress)

    def release(self, job: Job, result: Row | None = None, **outcome: object) -> bool:
        """End the lease with a new status. Keys that are no options go, as one may be a secret."""
        # In a commit of its own: the jars of 0.1.0 and 0.2.0 read a job with no lock, and could
        # see that it is done before they see its result.
        if result:
            self._update("jobs/store", job, result=result)
        return self._update("jobs/release", job, outcome=dict.fromkeys(job.foreign_keys) | outcome)

    def prune(self, age: float, most: int) -> int:
        return int(locked(self._database, "jobs/prune", age=age, most=most)[0]["count"])

    def _update(self, name: str, job: Job, **values: object) -> bool:
        token = job.properties["lease"]
        return bool(
            self._database.write(query(name), jobId=job.id, token=token, **values)[0]["held"]
        )


def check_lease(job: Job, tx: Transaction) -> None:
    """Locks the job only in doubt, since the lock would hold up renewals while `tx` commits."""

    def is_held() -> bool:
        (row,) = tx.rows(query("jobs/held"), jobId=job.id, token=job.properties["lease"])
        return bool(row["held"])

    if is_held():
        return
    tx.rows(query("jobs/lock"), jobId=job.id)  # The look may have met a renewal in mid-commit.
    if not is_held():
        raise LeaseLostError("The job's lease ran out.")


def locked(database: Database, text: str, /, **parameters: object) -> list[Row]:
    """Run a query while no other sidecar runs one this way."""

    def work(tx: Transaction) -> list[Row]:
        tx.rows(query("lock"), name="jobs")
        return tx.rows(query(text), **parameters)

    return database.transact(work)
