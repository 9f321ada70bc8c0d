"""The commands that read a graph and print a result."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

import qmotif
from qmotif.cli.console import number, progress_bars, say, show_table, warn
from qmotif.cli.options import GRAPH, OutputOption, ReportOption, SourceArgument, with_options
from qmotif.cli.summaries import summarise, summarise_estimate
from qmotif.report import Record
from qmotif.sinks.files import check_writable, whole_file, write_csv
from qmotif.sinks.plots.canvas import check_picture
from quantum_core.errors import InputError

if TYPE_CHECKING:
    import polars as pl

app = typer.Typer()
Options = dict[str, Any]
PlotOption = Annotated[Path | None, typer.Option(help="Draw it here, as PNG or SVG.")]


@app.command()
@with_options(*GRAPH, "Machines", "write", "name", "overwrite")
def weights(
    source: SourceArgument,
    output: OutputOption = None,
    report: ReportOption = None,
    *,
    options: Options,
) -> None:
    """Print the motif weight of each pair of nodes."""
    _check(source, output, report)
    with progress_bars() as progress:
        result = qmotif.weights(source, progress=progress, **options)
    _emit(result.to_frame(), output, result.report, report)
    summarise(result.report)


@app.command()
@with_options(*GRAPH, "Machines", "Clustering", "Writing")
def cluster(
    source: SourceArgument,
    output: OutputOption = None,
    report: ReportOption = None,
    plot: PlotOption = None,
    *,
    options: Options,
) -> None:
    """Print the motif cluster of each node."""
    _check(source, output, report, plot)
    check_picture(plot)
    with progress_bars() as progress:
        result = qmotif.cluster(source, progress=progress, **options)
    _emit(result.to_frame(), output, result.report, report)
    if plot:
        result.plot(plot)
    summarise(result.report)


@app.command()
@with_options(*GRAPH)
def estimate(
    source: SourceArgument,
    output: OutputOption = None,
    report: ReportOption = None,
    *,
    options: Options,
) -> None:
    """Print what each method would cost, without running it."""
    _check(source, output, report)
    with progress_bars() as progress:
        result = qmotif.estimate(source, progress=progress, **options)
    _emit(result.to_frame(), output, result, report)
    summarise_estimate(result)


@app.command()
@with_options(*GRAPH)
def explain(
    source: SourceArgument,
    u: str,
    v: str,
    output: OutputOption = None,
    report: ReportOption = None,
    *,
    options: Options,
) -> None:
    """Print the instances behind the weight of two nodes, a row a payment."""
    _check(source, output, report)
    with progress_bars() as progress:
        result = qmotif.explain(source, u, v, progress=progress, **options)
    _emit(result.to_frame(), output, result, report)
    say(
        f"{result.instance_count:,} instances of {result.motif} give {u} and {v} "
        f"the weight {number(result.weight)}."
    )
    warn(result.warnings)


@app.command()
@with_options(*GRAPH)
def around(
    source: SourceArgument,
    nodes: list[str],
    output: OutputOption = None,
    report: ReportOption = None,
    *,
    options: Options,
) -> None:
    """Print the local motif cluster around some nodes."""
    _check(source, output, report)
    with progress_bars() as progress:
        result = qmotif.around(source, nodes, progress=progress, **options)
    _emit(result.to_frame(), output, result, report)
    say(
        f"{len(result.nodes):,} nodes with conductance {result.conductance:.4f}, "
        f"of {result.nodes_read:,} read."
    )
    warn(result.warnings)


@app.command()
@with_options(*GRAPH)
def profile(
    source: SourceArgument,
    output: OutputOption = None,
    report: ReportOption = None,
    *,
    options: Options,
) -> None:
    """Print each motif's count, z-score, coverage and conductance, to choose one by."""
    _check(source, output, report)
    with progress_bars() as progress:
        result = qmotif.profile(source, progress=progress, **options)
    frame = result.to_frame()
    _emit(frame, output, result, report)
    say(f"The most over-represented, against {result.rewirings} rewirings with the same degrees:")
    show_table(frame.columns, frame.head(5).rows())
    warn(result.warnings)


@app.command()
@with_options(*GRAPH)
def circuit(
    source: SourceArgument,
    u: str,
    v: str,
    iterations: Annotated[int, typer.Option(help="Grover iterations.")] = 1,
    output: OutputOption = None,
    plot: PlotOption = None,
    *,
    options: Options,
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


@app.command()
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


def _check(source: str, *outputs: Path | None) -> None:
    paths = [Path(source).resolve()]
    for path in filter(None, outputs):
        check_writable(path)
        if path.suffix.lower() in (".gz", ".xlsx", ".parquet"):
            raise InputError(
                f"Output is plain text, so {path.name!r} would mislead. Name a .csv file."
            )
        if path.resolve() in paths and not path.is_char_device() and source != "-":
            raise InputError(
                f"{str(path)!r} is the source or another output. Name a file of its own."
            )
        paths.append(path.resolve())


def _emit(frame: "pl.DataFrame", output: Path | None, record: Record, report: Path | None) -> None:
    if report is not None:
        with whole_file(report) as stream:
            stream.write(record.model_dump_json(indent=2, fallback=str).encode() + b"\n")
    write_csv(frame, output)
