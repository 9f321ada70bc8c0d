"""The commands that read a graph and print a result."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

import qmotif
from qmotif.cli.console import progress_bars, say, show, show_table, warn
from qmotif.cli.options import (
    Command,
    OutputOption,
    ReportOption,
    SourceArgument,
    SourcesArgument,
    parameter,
    with_options,
)
from qmotif.config import Config
from qmotif.registry import CIRCUIT_OPTIONS, GRAPH, TASKS, Task, options_in, record_of
from qmotif.sinks.files import check_table, check_writable, whole_file, write_table
from qmotif.sinks.plots.canvas import check_picture
from qmotif.sources.files.paths import is_address, paths_of
from quantum_core.errors import InputError

app = typer.Typer()
_PAYMENTS, _MOTIFS = "Payments and rings", "Motifs and circuits"
_ON_PAYMENTS = ("rings", "backtest", "features", "learn", "score", "trace", "payments")
_NODES: dict[str, dict[str, object]] = {
    "none": {},
    "two": {"u": str, "v": str},
    "some": {"nodes": list[str]},
}


def _command(task: Task) -> Command:
    def command(
        source: Any, output: Path | None, report: Path | None, options: dict[str, Any], **rest: Any
    ) -> None:
        source = source[0] if isinstance(source, list) and len(source) == 1 else source
        files = {flag: rest.pop(flag) for flag in task.files}
        _check(source, output, report, *files.values())
        check_picture(files.get("plot"))
        config = Config.of(options)
        from qmotif.partitioned.choice import perform

        nodes = (rest["nodes"] or []) if "nodes" in rest else [rest[n] for n in _NODES[task.nodes]]
        with progress_bars() as progress:
            result = perform(task, source, config, *nodes, progress=progress)
        record: Any = record_of(result)
        if report is not None:
            with whole_file(report) as stream:
                stream.write(record.model_dump_json(indent=2, fallback=str).encode() + b"\n")
        for flag, (method, _) in task.files.items():
            if files[flag] is not None:
                getattr(result, method)(files[flag])
        if hasattr(result, "save"):
            result.save(output)
        else:
            write_table(result.to_frame(), output)
        show(task.module.summary(result))
        warn(record.warnings)

    sources = SourcesArgument if task.nodes == "none" else SourceArgument
    arguments = {"source": sources, **_NODES[task.nodes]}
    outputs: dict[str, object] = {"output": OutputOption, "report": ReportOption}
    for flag, (_, text) in task.files.items():
        outputs[flag] = Annotated[Path | None, typer.Option(help=text)]
    parameters = [
        parameter(name, kind, inspect.Parameter.empty) for name, kind in arguments.items()
    ]
    if "from_payment" in options_in(task.options, task.name):  # That flag can stand for the nodes.
        parameters[-1] = parameter("nodes", Annotated[list[str] | None, typer.Argument()])
    parameters += [parameter(name, kind) for name, kind in outputs.items()]
    command.__dict__["__signature__"] = inspect.Signature(parameters)
    command.__name__, command.__doc__ = task.name, task.help
    return with_options(*task.options, first=task.first.split(), unlisted=task.unlisted)(command)


for registered in TASKS.values():
    panel = _PAYMENTS if registered.name in _ON_PAYMENTS else _MOTIFS
    app.command(rich_help_panel=panel)(_command(registered))


@app.command(rich_help_panel=_MOTIFS)
@with_options(*CIRCUIT_OPTIONS, unlisted=GRAPH)
def circuit(
    source: SourceArgument,
    u: str,
    v: str,
    iterations: Annotated[int, typer.Option(help="Grover iterations.")] = 1,
    output: OutputOption = None,
    plot: Annotated[Path | None, typer.Option(help="Draw it here, as PNG or SVG.")] = None,
    *,
    options: dict[str, Any],
) -> None:
    """Print the counting circuit of two nodes as OpenQASM 3."""
    from qiskit import qasm3

    _check(source, output, plot)
    check_picture(plot)
    built = qmotif.circuit(source, u, v, iterations=iterations, **options)
    if plot:
        from qmotif.sinks.plots.circuit import plot_circuit

        plot_circuit(built, plot)
    with whole_file(output) as stream:
        stream.write(qasm3.dumps(built).encode())
    say(f"{built.num_qubits} qubits, {built.size():,} gates.")


@app.command(rich_help_panel=_MOTIFS)
def motifs() -> None:
    """List the catalogue of motifs."""
    from quantum_core.motifs.catalogue import CATALOGUE

    rows = [
        (
            name,
            e.pattern,
            ",".join(e.anchors or ["all"]),
            "structural" if e.structural else "functional",
            e.meaning,
        )
        for name, e in CATALOGUE.items()
    ]
    out = Console(markup=False, highlight=False)
    out.width = out.width if out.is_terminal else 200
    show_table(["name", "pattern", "anchors", "match", "meaning"], rows, out)


def _check(source: str | list[str], *outputs: Path | None) -> None:
    paths = [Path(path).resolve() for path in ([] if is_address(source) else paths_of(source))]
    for path in filter(None, outputs):
        check_writable(path)
        check_table(path)
        if path.resolve() in paths and not path.is_char_device() and source != "-":
            raise InputError(
                f"{str(path)!r} is the source or another output. Name a file of its own."
            )
        paths.append(path.resolve())
