"""What a person sees on standard error: messages, tables and progress bars."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from qmotif.report.lines import Grid, Line, number
from quantum_core.runtime import runner

console = Console(stderr=True, markup=False, emoji=False, highlight=False)


def say(text: str, style: str | None = None) -> None:
    console.print(_printable(text), style=style, soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", "yellow")


def show_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], out: Console = console
) -> None:
    table = Table(box=None, pad_edge=False, header_style="bold")
    texts = [[_printable(number(cell)) for cell in row] for row in rows]
    # An id that is broken over two lines cannot be copied.
    ids_fit = all(len(row[0]) <= 0.6 * out.width for row in texts)
    for position, name in enumerate(header):
        table.add_column(name, overflow="fold", no_wrap=ids_fit and position == 0)
    for row in texts:
        table.add_row(*row)
    out.print(table)


def show(lines: Iterable[Line]) -> None:
    for line in lines:
        if isinstance(line, Grid):
            show_table(*line)
        else:
            say(line)


@contextmanager
def progress_bars() -> Iterator[runner.Progress]:
    """Bars on a terminal, and a word when kernels are compiled."""
    from quantum_core.runtime.jit import on_compile

    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    bars = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = cache(lambda stage: bars.add_task(stage, total=1))
    with ExitStack() as stack:
        if console.is_terminal:
            stack.enter_context(bars)
        stack.enter_context(on_compile(say_compiling))
        yield lambda stage, done: bars.update(task(stage), completed=done)


@cache
def say_compiling() -> None:
    say("Compiling the kernels that this job needs. Later runs skip this.", "dim")


def _printable(text: str) -> str:
    """Ids come from files, and must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
