"""The `qmotif` command: its subcommands, and how it ends."""

import atexit
import gc
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from qmotif import __version__
from qmotif.cli import analysis, database, local, models, records, schedules
from qmotif.cli.console import say
from qmotif.cli.stopping import is_stopping
from qmotif.disk import DiskError, writing_to
from quantum_core.errors import InputError, QmotifError


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Typer takes any early end of a file for Ctrl-D, and would print only "Aborted."."""
        try:
            return super().invoke(ctx)
        except EOFError as error:
            raise QmotifError(f"A file ends too early ({error}). --debug shows which.") from error


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["--help", "-h"]},
)
for commands in (analysis.app, records.app, database.app, local.app):
    app.add_typer(commands)
app.add_typer(local.neo4j_app, name="neo4j", rich_help_panel="Neo4j")
app.add_typer(models.app, name="model", rich_help_panel="Neo4j")
app.add_typer(schedules.app, name="schedule", rich_help_panel="Neo4j")


@app.callback(invoke_without_command=True)
def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks. Goes anywhere.")] = False,
) -> None:
    """Find laundering rings in payments, trace their money, and cluster graphs by motifs.

    Neo4j credentials come from NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE.
    """
    if version:
        print(f"qmotif {__version__}")
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 2 on bad input or usage, and 1 on any other failure."""
    if arguments is None:
        arguments = sys.argv[1:]
        # Imports make many objects and no garbage, and collecting them costs a second.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        _leave_out_other_tasks(arguments[:1])
    try:
        _run([argument for argument in arguments if argument != "--debug"])
    except BrokenPipeError:  # As with `| head`.
        _drop_output()
    except Exception as error:
        if "--debug" in arguments or is_stopping():
            raise
        say(f"Error: {_describe(error)}", "red")
        sys.exit(2 if isinstance(error, InputError) else 1)


def _run(arguments: list[str]) -> None:
    try:
        with writing_to("the output"):
            app(arguments, prog_name="qmotif")
    finally:
        _flush_output()


def _flush_output() -> None:
    try:
        with writing_to("standard output"):
            sys.stdout.flush()
    except DiskError:
        _drop_output()
        raise


def _drop_output() -> None:
    """Or Python would try to write it again as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _leave_out_other_tasks(first: list[str]) -> None:
    """Typer builds the flags of every command before it runs one, and they are hundreds."""
    commands = analysis.app.registered_commands
    named = [one for one in commands if one.callback and [one.callback.__name__] == first]
    commands[:] = named or commands


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Leave hubs out with --max-degree, or light pairs with --min-weight."
    if isinstance(error, QmotifError | OSError):
        return str(error)
    return f"Unexpected {type(error).__name__}: {error}. --debug shows where."
