"""The commands on the models that are stored in Neo4j."""

from pathlib import Path
from typing import Annotated

import typer

import qmotif
from qmotif.cli.console import say, warn
from qmotif.cli.options import OutputOption
from qmotif.cli.records import Source
from qmotif.sinks.files import write_table

app = typer.Typer(no_args_is_help=True, help="Store, export and list the models in Neo4j.")


@app.command()
def store(
    source: Source,
    name: Annotated[str, typer.Argument(help="What procedures and schedules will call it.")],
    file: Annotated[
        Path | None, typer.Argument(help="From learn. Default: this release's built-in model.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Take the name from another model, which stays.")
    ] = False,
) -> None:
    """Store a model's file under a name."""
    stored = qmotif.store_model(source, name, file, overwrite=overwrite)
    say(f"The model {stored.checksum} is stored as {name!r}.")
    warn(stored.warnings)


@app.command()
def export(
    source: Source,
    name: Annotated[str, typer.Argument(help="Its name or its checksum.")],
    output: OutputOption = None,
) -> None:
    """Print a stored model as a file."""
    say(f"Exported the model {qmotif.export_model(source, name, output)}.")


@app.command("list")
def list_all(source: Source) -> None:
    """Print the stored models. A name stands for the one with its highest number."""
    import polars as pl

    from qmotif.database.models import versions_of
    from qmotif.records import connected

    with connected(source) as database:
        rows = [row | {"storedAt": str(row["storedAt"])} for row in versions_of(database)]
    write_table(pl.DataFrame(rows, ["name", "number", "checksum", "storedAt"]), None)
