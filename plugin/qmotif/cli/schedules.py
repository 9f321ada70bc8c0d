"""`qmotif schedule`: the schedules in the database at `NEO4J_URI`."""

import json
from typing import Annotated, Any

import typer

from qmotif.cli.console import say
from qmotif.cli.options import with_options
from qmotif.config import Config
from qmotif.sinks.files import write_table

app = typer.Typer(help="Run a job on a cron schedule.", no_args_is_help=True)


@app.command()
@with_options(
    *"Motif Payments Reading Limits Method Clustering Rings Services Bank Writing".split(),
    *("Features", "Learning"),
)
def create(
    schedule: Annotated[str, typer.Argument(metavar="NAME")],
    cron: Annotated[str, typer.Argument(help="Minute, hour, day, month, weekday: '0 2 * * *'.")],
    time_zone: Annotated[str, typer.Option(help="Such as Europe/Amsterdam.")] = "UTC",
    task: Annotated[
        str,
        typer.Option(help="Or rings.write, features.write, learn, weights.write or cluster.stats."),
    ] = "cluster.write",
    *,
    options: dict[str, Any],
) -> None:
    """Store a schedule. A sidecar runs it."""
    from qmotif.database.connection import Database
    from qmotif.database.schedules import create_schedule

    stored = Config.of(options).model_dump(mode="json", by_alias=True, exclude_unset=True)
    with Database.connect() as database:
        created = create_schedule(database, schedule, cron, time_zone, task, stored)
    say(f"{schedule!r} runs next at {created['nextRun'].to_native().isoformat()}.")


@app.command("list")
def list_all() -> None:
    """Print the schedules, with their last and next run."""
    import polars as pl

    from qmotif.database.connection import Database
    from qmotif.database.schedules import list_schedules, options_of

    with Database.connect() as database:
        schedules = list_schedules(database)
    keys = ["schedule", "cron", "timeZone", "task", "lastRun", "nextRun"]
    rows = [
        [
            *(str(row[key]) if key in row else None for key in keys),
            json.dumps(options_of(row), default=str),
        ]
        for row in schedules
    ]
    write_table(
        pl.DataFrame(
            rows, dict.fromkeys(["name", *keys[1:], "configuration"], pl.String), orient="row"
        ),
        None,
    )


@app.command()
def drop(schedule: Annotated[str, typer.Argument(metavar="NAME")]) -> None:
    """Remove a schedule. What it wrote stays."""
    from qmotif.database.connection import Database
    from qmotif.database.schedules import drop_schedule

    with Database.connect() as database:
        drop_schedule(database, schedule)
    say(f"Dropped {schedule!r}.")
