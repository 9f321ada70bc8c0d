"""The commands that look after the database at `NEO4J_URI`."""

from typing import Annotated, Any

import typer

import qmotif
from qmotif.cli.console import progress_bars, say, show, warn
from qmotif.cli.options import with_options
from qmotif.registry import LOAD_OPTIONS
from qmotif.report.lines import counted
from qmotif.report.text import left_out, on_columns

app = typer.Typer()


@app.command(rich_help_panel="Neo4j")
@with_options(*LOAD_OPTIONS)
def load(
    file: Annotated[
        list[str], typer.Argument(help="Files, a folder or a glob, or - for standard input.")
    ],
    label: Annotated[str, typer.Option(help="The label of the nodes.")] = "Account",
    kind: Annotated[
        str | None, typer.Option("--type", help="The type of the relationships. Default: TRANSFER.")
    ] = None,
    append: Annotated[
        bool, typer.Option("--append", help="Add rows that are there already.")
    ] = False,
    *,
    options: dict[str, Any],
) -> None:
    """Put files into Neo4j as (:Account {id})-[:TRANSFER]->(:Account).

    With --payment-label Transaction, in Neo4j's banking model, where each payment is a node.
    """
    with progress_bars() as progress:
        loaded = qmotif.load(
            file, label=label, type=kind, append=append, progress=progress, **options
        )
    show(on_columns(loaded.columns))
    show(loaded.reading_notes)
    count = loaded.relationships_present
    present = f"; {count:,} were there already" if count else ""
    present += "".join(f"; {n:,} {left_out(why)}" for why, n in loaded.rows_left_out.items())
    nodes, links = "nodes", "relationships"
    if payment := options.get("payment_label"):
        nodes, links = f"{label} nodes", f"{payment} nodes"
    say(
        f"Created {loaded.nodes_created:,} {nodes} and "
        f"{loaded.relationships_created:,} {links}{present}."
    )
    warn(loaded.warnings)


@app.command(rich_help_panel="Neo4j")
def clean(
    name: Annotated[str, typer.Option(help="The enrichment; by default it has its motif's name.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Also what you annotated, and models in use.")
    ] = False,
) -> None:
    """Remove what was stored under a name, and nothing else."""
    with progress_bars() as progress:
        written = qmotif.clean(name, overwrite=overwrite, progress=progress)
    say(
        f"Removed {written.counts['relationships_deleted']:,} MOTIF relationships, and the "
        f"clusters of {written.counts['node_properties_written']:,} nodes."
    )
    if rings := written.counts["rings_deleted"]:
        say(f"Removed {rings:,} rings.")
    if lists := written.counts["features_deleted"]:
        say(f"Removed {counted(lists, 'list')} of features.")
    if models := written.counts["models_deleted"]:
        say(f"Removed {counted(models, 'model')}.")
    warn(written.warnings)


@app.command(rich_help_panel="Neo4j")
def migrate() -> None:
    """Bring the database to this version's stored format."""
    from qmotif.database.connection import Database
    from qmotif.monitor.upgrade import upgrade

    with Database.connect() as database:
        applied = upgrade(database)
    for migration in applied:
        say(f"Applied migration {migration.version}: {migration.description}")
    say("The database is up to date.")


@app.command(rich_help_panel="Neo4j")
def serve(
    time_limit: Annotated[float, typer.Option(min=0.1, help="Seconds for one job.")] = 3600,
    memory_limit: Annotated[
        int | None,
        typer.Option(min=1, help="MB for one job. Default: a share of three quarters of all."),
    ] = None,
    attempts: Annotated[int, typer.Option(min=1, help="Tries after crashes and outages.")] = 3,
    lease: Annotated[
        float, typer.Option(min=3, help="Seconds until a dead sidecar's job is taken over.")
    ] = 20,
    keep_days: Annotated[
        float, typer.Option(min=0, max=36500, help="How long ended jobs stay.")
    ] = 7,
    metrics_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="For /health and /metrics. Default: 9464."),
    ] = None,
    metrics_host: Annotated[
        str, typer.Option(help="Where those listen. 0.0.0.0 opens them to a container's network.")
    ] = "127.0.0.1",
    workers: Annotated[
        int, typer.Option(min=1, max=64, help="Jobs at once. explain and around get one more.")
    ] = 1,
    deny_overwrite: Annotated[
        bool, typer.Option("--deny-overwrite", help="Fail the jobs that set overwrite.")
    ] = False,
    scheduler: Annotated[str | None, typer.Option(help="The address of a Dask scheduler.")] = None,
) -> None:
    """Run the sidecar, which carries out the jobs and schedules stored in Neo4j."""
    from contextlib import closing

    from qmotif.database.connection import Database
    from qmotif.sidecar.metrics import Metrics
    from qmotif.sidecar.pool import Limits
    from qmotif.sidecar.service import Sidecar

    limits = Limits(
        time_limit, memory_limit, attempts, lease, keep_days, workers, not deny_overwrite
    )
    with Database() as database, closing(Metrics(metrics_port, metrics_host)) as metrics:
        Sidecar(database, metrics, limits, scheduler).run()
