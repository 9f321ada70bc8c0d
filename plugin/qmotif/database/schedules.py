"""Schedules: `(:MotifSchedule)` nodes that queue a job whenever their cron expression is due."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError

from qmotif.config.terms import terms_of
from qmotif.database.connection import Database, Row
from qmotif.database.cypher import query
from qmotif.database.jobs import job_config, locked
from qmotif.database.migrations import migrate, pending
from qmotif.database.models import find_model
from qmotif.registry import JOBS, WRITING_JOBS
from quantum_core.errors import InputError, suggest

SCHEDULED_TASKS = [job for job in JOBS if job in WRITING_JOBS or job.endswith(".stats")]
_FIND_TIMES = ("rings", "features", "learn")
_STATE = ("schedule", "nextRun", "lastRun", "lastJobId")
_TIMING = ("cron", "timeZone", "task")


def next_run(cron: str, zone: str, after: datetime) -> datetime:
    """A time that the clocks skip runs once they have jumped; one that they repeat runs once.

    An expression for every hour is an interval, which goes on through both.
    """
    try:
        local = after.astimezone(place := ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"Unknown timeZone {zone!r}. Give one such as Europe/Amsterdam.") from None
    try:
        times: Iterator[datetime] = CronSim(cron, local)
        if len(CronSim(cron, local).hours) < 24:
            times = (_first_at(wall, place) for wall in CronSim(cron, local.replace(tzinfo=None)))
        return next(time.astimezone(UTC) for time in times if time.astimezone(UTC) > after)
    except (CronSimError, StopIteration) as error:
        raise InputError(
            f"The cron expression {cron[:100]!r} is not valid ({str(error) or 'it is never due'}). "
            "Give minute, hour, day, month and weekday, such as '0 2 * * *'."
        ) from None


def _first_at(wall: datetime, place: ZoneInfo) -> datetime:
    """When the clocks first show this time, or else when they jump past it."""
    while wall.replace(tzinfo=place).astimezone(UTC).astimezone(place).replace(tzinfo=None) != wall:
        wall = wall.replace(second=0) + timedelta(minutes=1)
    return wall.replace(tzinfo=place)


def create_schedule(
    database: Database, name: str, cron: str, zone: str, task: str, options: Mapping[str, Any]
) -> Row:
    """Creating the same schedule twice is harmless. Another under the same name is refused."""
    if not name.strip():
        raise InputError("A schedule needs a name.")
    if task not in SCHEDULED_TASKS:
        raise InputError(f"The task {task!r} cannot be scheduled. {suggest(task, SCHEDULED_TASKS)}")
    config = job_config(task, options)
    terms_of(config)
    if not config.time_property and JOBS[task].name not in _FIND_TIMES:
        config.require_no_times()
    if config.model is not None:
        find_model(database, config.model, "A schedule reads no file.")
    due = next_run(cron, zone, datetime.now(UTC))
    definition = {**options, "cron": cron, "timeZone": zone, "task": task}
    migrate(database)
    (row,) = database.write(
        query("schedules/create"), name=name, definition=definition, nextRun=due
    )
    if {k: v for k, v in row["schedule"].items() if k not in _STATE} != definition:
        raise InputError(f"A different schedule is named {name!r}. Drop it first.")
    return dict(row["schedule"])


def list_schedules(database: Database) -> list[Row]:
    return [row["schedule"] for row in _listed(database)]


def _listed(database: Database) -> list[Row]:
    return database.read_settled(query("schedules/lock"), query("schedules/list"))


def drop_schedule(database: Database, name: str) -> None:
    pending(database)
    if not database.write(query("schedules/drop"), name=name)[0]["count"]:
        names = [schedule["schedule"] for schedule in list_schedules(database)]
        raise InputError(f"No schedule is named {name!r}. {suggest(name, names)}")


def options_of(schedule: Row) -> Row:
    return {key: value for key, value in schedule.items() if key not in _STATE + _TIMING}


def due_schedules(database: Database) -> Iterator[tuple[Row, datetime]]:
    """Each with the database's time."""
    for row in _listed(database):
        due = row["schedule"].get("nextRun")
        if isinstance(due, type(row["now"])) and due.tzinfo and due <= row["now"]:
            yield row["schedule"], row["now"].to_native()


def fire(database: Database, schedule: Row, now: datetime) -> str | None:
    """Queue the job. The next run counts from now, so a downtime is caught up once."""
    due = next_run(str(schedule.get("cron")), str(schedule.get("timeZone", "UTC")), now)
    name = schedule["schedule"]
    options = options_of(schedule)
    rows = locked(database, "schedules/fire", name=name, options=options, nextRun=due)
    return str(rows[0]["jobId"]) if rows else None
