"""The commands on stored rings."""

from pathlib import Path
from typing import Annotated

import typer

import qmotif
from qmotif.cli.console import say
from qmotif.report.lines import counted, money

app = typer.Typer()

Source = Annotated[str, typer.Argument(metavar="SOURCE", help="A bolt:// address.")]
Name = Annotated[str, typer.Option(help="The name under which the rings are stored.")]
By = Annotated[str | None, typer.Option(help="Who you are. Default: the Neo4j user.")]


@app.command(rich_help_panel="Neo4j")
def review(
    source: Source,
    ring: Annotated[int, typer.Argument(help="The ring's id.")],
    status: Annotated[str, typer.Argument(help="confirmed, dismissed, open, or a word of yours.")],
    note: Annotated[str | None, typer.Option(help="Why.")] = None,
    by: By = None,
    revision: Annotated[
        int | None, typer.Option(help="The one that you saw. Fails if the ring has changed since.")
    ] = None,
    quiet_until: Annotated[
        str | None, typer.Option(help="No alert up to this date, unless the ring grows markedly.")
    ] = None,
    name: Name = "rings",
) -> None:
    """Record a verdict on a stored ring, with the ring as it is now."""
    judged = qmotif.review(
        source,
        ring,
        status,
        note=note,
        by=by,
        revision=revision,
        quiet_until=quiet_until,
        name=name,
    )
    amount = "" if judged.amount is None else f", {money(judged.amount, judged.currency)}"
    say(
        f"Ring {ring} is {status}. The verdict covers {counted(len(judged.accounts), 'account')}, "
        f"{counted(len(judged.payments), 'payment')}{amount}."
    )


@app.command(rich_help_panel="Neo4j")
def export(
    source: Source,
    rings: Annotated[list[int] | None, typer.Argument(help="Their ids. Default: all.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .json, .csv or .html file. Default: print JSON."),
    ] = None,
    name: Name = "rings",
) -> None:
    """Write the stored rings with their alerts and verdicts. It makes no search."""
    found = qmotif.export(source, output, rings or (), name=name)
    events = [event.event for ring in found for event in ring.history]
    waiting = sum(ring.active and ring.needs_review for ring in found)
    say(
        f"Exported {counted(len(found), 'ring')}, with {counted(events.count('alert'), 'alert')} and "
        f"{counted(events.count('verdict'), 'verdict')}. Of those rings, in the queue: {waiting:,}."
    )


@app.command(rich_help_panel="Neo4j")
def erase(
    source: Source,
    accounts: Annotated[list[str], typer.Argument(help="Their keys.")],
    by: By = None,
) -> None:
    """Replace accounts by stand-ins in all stored rings and their history. It cannot be undone."""
    changed = qmotif.erase(source, accounts, by=by)
    for name, ids in changed.items():
        say(f"Erased from {counted(len(ids), 'ring')} of {name!r}: {', '.join(map(str, ids))}.")
    if not changed:
        say("No stored ring holds such an account. Check the keys.")
