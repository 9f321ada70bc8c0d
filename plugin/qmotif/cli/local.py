"""The commands that need nothing but this machine: a local Neo4j, the demo, the experiments."""

import os
import shlex
import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from qmotif.cli.console import progress_bars, say
from quantum_core.errors import InputError, QmotifError

app = typer.Typer()
neo4j_app = typer.Typer(help="A local Neo4j with Browser and the procedures.", no_args_is_help=True)

HomeOption = Annotated[
    Path | None, typer.Option(help="The server's folder. Default: ~/.local/share/qmotif/neo4j.")
]
BoltOption = Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 7687.")]
HttpOption = Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 7474.")]


@neo4j_app.command()
def start(
    home: HomeOption = None,
    bolt_port: BoltOption = None,
    http_port: HttpOption = None,
    version: Annotated[str | None, typer.Option(help="Of Neo4j. Default: 5.26.30.")] = None,
    heap: Annotated[str | None, typer.Option(help="Default: 2g.")] = None,
) -> None:
    """Start the server, and return once it is ready. A new home takes NEO4J_PASSWORD if set."""
    from qmotif.local.home import Home
    from qmotif.local.server import Server

    server = Server(
        Home(home), bolt_port=bolt_port, http_port=http_port, version=version, heap=heap
    )
    say(f"Neo4j is {'ready' if server.start(say) else 'already running'}: {server.browser}")
    say(f"  export NEO4J_URI={server.uri}")
    if server.home.password_file.exists():
        say(f"  export NEO4J_PASSWORD=$(cat {shlex.quote(str(server.home.password_file))})")
        if (
            os.environ.get("NEO4J_PASSWORD", kept := server.home.password_file.read_text().strip())
            != kept
        ):
            say(
                "Warning: this home has a password already, so NEO4J_PASSWORD was not used.",
                "yellow",
            )
    say("The procedures also need a sidecar: qmotif serve")


@neo4j_app.command()
def stop(home: HomeOption = None) -> None:
    """Stop the server, and the demo's sidecar. The data stays."""
    from qmotif.local.home import Home
    from qmotif.local.server import Server

    server = Server(Home(home))
    stopped = server.stop()
    say(
        f"Stopped {' and '.join(stopped)}." if stopped else f"Nothing runs from {server.home.path}."
    )


@app.command()
def demo(
    home: HomeOption = None,
    bolt_port: BoltOption = None,
    http_port: HttpOption = None,
    payments: Annotated[
        Path | None, typer.Option(help="Only write the demo's payments here.")
    ] = None,
) -> None:
    """Show rings, a back-test, a verdict and counting circuits, on synthetic payments."""
    if payments is not None:
        from qmotif.local.synthetic import town_payments
        from qmotif.sinks.files import write_table

        write_table(town_payments()[0], payments)
        return
    from qmotif.local.demo import run_demo
    from qmotif.local.home import Home
    from qmotif.local.server import Server

    server = Server(Home(home), bolt_port=bolt_port, http_port=http_port)
    run_demo(server, say, lambda text: print(text, flush=True), progress_bars)


@app.command("compile")
def compile_kernels() -> None:
    """Compile every task's kernels now, so that no first run waits for them."""
    from qmotif.sidecar.warmup import WarmUp, can_cache
    from quantum_core.runtime.kernel_cache import cache_folder
    from quantum_core.runtime.threads import core_count

    if not can_cache():
        raise InputError(
            f"Cannot write to {cache_folder()}. Set NUMBA_CACHE_DIR to a folder of yours."
        )
    with closing(WarmUp(core_count())) as warm_up, progress_bars() as progress:
        total = len(warm_up.left)
        while warm_up.left:
            progress("Compiling", 1 - len(warm_up.left) / total)
            warm_up.advance()
            time.sleep(0.1)
    if warm_up.failed:
        tasks = ", ".join(dict.fromkeys(step.task for step in warm_up.failed))
        raise QmotifError(f"Could not compile {tasks}. Run that task with --debug to see why.")
    say(f"The kernels are in {cache_folder()}.")


@app.command(rich_help_panel="Motifs and circuits")
def reproduce(
    output: Annotated[Path, typer.Option("--output", "-o", help="A folder for the plots.")] = Path(
        "reproduction"
    ),
    quick: Annotated[bool, typer.Option("--quick", help="A few graphs, in seconds.")] = False,
    random_seed: Annotated[int, typer.Option(min=0)] = 42,
) -> None:
    """Rerun the paper's experiments on clustering with approximate weights."""
    from qmotif.sinks.plots.reproduction import reproduce_paper

    with progress_bars() as progress:
        text = reproduce_paper(output, quick, random_seed, progress)
    print(text)
    say(f"Wrote the table and the plots to {output}.")
