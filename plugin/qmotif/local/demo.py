"""Rings, a back-test, a verdict and circuits on a synthetic town's payments: on a local Neo4j, or else from a file."""

import json
import os
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import nullcontext
from importlib.util import find_spec
from pathlib import Path
from queue import SimpleQueue
from textwrap import fill, indent
from typing import Any, NamedTuple

import polars as pl
from pydantic import SecretStr

from qmotif.api import backtest, cluster, rings, weights
from qmotif.backtests.result import BacktestResult
from qmotif.backtests.text import headline
from qmotif.config import Config
from qmotif.database.connection import Database, Row, Settings
from qmotif.database.cypher import Cypher, query
from qmotif.local.java import MissingToolError, Say
from qmotif.local.server import Server
from qmotif.local.steps import Bars, Steps
from qmotif.local.synthetic import town_payments
from qmotif.report.lines import money
from qmotif.ring_finding.result import RingsResult
from qmotif.sinks.files import write_table
from qmotif.sinks.neo4j.load import load_table
from qmotif.sources.memory import read_table
from quantum_core.errors import InputError
from quantum_core.runtime.runner import Progress, silent

MOTIF: dict[str, Any] = {"motif": "cycle3", "timeProperty": "time", "window": "30d"}
_BACKEND = "sparse-gates" if find_spec("qblaze") else "emulator"
"""The gate-level simulator is not installed on every platform."""
OPTIONS: dict[str, Any] = MOTIF | {"method": "counting", "backend": _BACKEND}

_CIRCUITS = "Clustering by three-cycles, which simulated quantum circuits count"
_WIDTH = 100
_LOOK_SECONDS = 0.5
_SIDECAR_SECONDS = 120


class _Counted(NamedTuple):
    report: dict[str, Any]
    weights: dict[tuple[str, str], float]


def run_demo(server: Server, say: Say, show: Say, bars: Bars = lambda: nullcontext(silent)) -> None:
    """`say` takes what is going on, `show` the findings, and `bars` the progress of a step."""
    step = Steps(say, bars)
    payments, planted = town_payments()
    say(f"Made {len(payments):,} synthetic payments, with {len(planted)} planted rings.")
    # The server starts meanwhile, and is heard once all that needs none is done.
    heard = SimpleQueue[str]()

    def pass_on() -> None:
        while not heard.empty():
            say(heard.get())

    with ThreadPoolExecutor(1) as pool, tempfile.TemporaryDirectory() as folder:
        starting = pool.submit(server.start, heard.put)
        write_table(payments, path := Path(folder, "synthetic-payments.csv"))
        with step("Finding the rings") as progress:
            found = rings(path, progress=progress)
        _show_rings(found, planted, show)
        with step("Back-testing: planting further schemes, to see how many are found") as progress:
            tested = backtest(path, trials=1, progress=progress)
        _show_backtest(tested, show)
        with step("Counting three-cycles exactly, to check the circuits by") as progress:
            exact = weights(payments, progress=progress, **MOTIF).to_dict()
        with step("Waiting for Neo4j") as progress:
            progress("Starting Neo4j", 0)
            _meanwhile(starting, pass_on)
    missing = starting.exception()
    if missing is not None and not isinstance(missing, MissingToolError):
        raise missing
    server.home.create()
    found.to_html(page := server.home.path / "cases.html")
    tested.to_html(validation := server.home.path / "validation.html")
    if missing:
        say(f"{missing}\nWithout Neo4j no verdict is stored, and the rest runs from a file.")
        with step(_CIRCUITS) as progress:
            result = cluster(payments, progress=progress, **OPTIONS)
        counted = _Counted(result.report.model_dump(), result.weights.to_dict())
    else:
        counted = _through_procedures(server, payments, step, say, show)
    _show_circuits(counted, exact, show)
    show(f"\nOpen the case page: {page.as_uri()}")
    show(f"Open the back-test's page: {validation.as_uri()}")
    if not missing:
        _show_browser(server, show)


def _meanwhile(work: Future[Any], look: Callable[[], None]) -> None:
    """Looks again and again while the work goes on, and once more at its end."""
    while wait([work], _LOOK_SECONDS).not_done:
        look()
    look()


def _through_procedures(
    server: Server, payments: pl.DataFrame, step: Steps, say: Say, show: Say
) -> _Counted:
    password = SecretStr(server.home.password or "")
    settings = Settings(uri=server.uri, username="neo4j", password=password, database=None)
    with Database.connect(settings=settings) as database:
        with step("Loading the payments into Neo4j") as progress:
            _load(server, database, payments, progress)
        with step("Storing the rings in Neo4j") as progress:
            _call(database, query("demo/rings"), say, progress)
        with step("Confirming the first ring, as an analyst would"):
            say(indent(query("demo/verdict").strip(), "  "))
            database.write(query("demo/verdict"))
            history = database.write(query("demo/history"))
        _show_history(history, show)
        with step(_CIRCUITS) as progress:
            options = OPTIONS | {"nodeKey": "id", "clusterLabels": True}
            entries = ", ".join(f"{key}: {json.dumps(value)}" for key, value in options.items())
            config = Cypher("{" + entries.replace('"', "'") + "}")
            report = _call(database, query("demo/cluster", config=config), say, progress)
        pairs = database.read(query("demo/weights"), name=report["name"])
    return _Counted(report, {(min(u, v), max(u, v)): w for u, v, w in map(dict.values, pairs)})


def _load(server: Server, database: Database, payments: pl.DataFrame, progress: Progress) -> None:
    """The sidecar starts meanwhile."""
    home = server.home
    ids = pl.concat([payments["payer"], payments["payee"]]).unique().to_list()
    if database.read(query("demo/strangers"), ids=ids)[0]["count"]:
        raise InputError(
            f"The server in {home.path} holds other data, which the demo leaves alone. "
            "Choose another --home, --bolt-port and --http-port."
        )
    if home.process("sidecar") is None:
        environment = {k: v for k, v in os.environ.items() if not k.startswith("NEO4J_")}
        environment |= {"NEO4J_URI": server.uri, "NEO4J_PASSWORD": home.password or ""}
        home.launch("sidecar", [sys.executable, "-m", "qmotif", "serve"], environment)
    load_table(database, read_table(payments, Config()), Config(), "Account", None, False, progress)
    progress("Starting the sidecar", 0)
    home.wait_for("sidecar", '"started"', _SIDECAR_SECONDS)


def _call(database: Database, text: Cypher, say: Say, progress: Progress) -> Row:
    """Prints a procedure's call just as it is sent, and passes on its job's progress."""

    def look() -> None:
        for job in database.read(query("demo/progress")):
            progress(job["stage"], job["progress"])

    say(f"  {text.strip()}")
    with ThreadPoolExecutor(1) as pool:
        _meanwhile(calling := pool.submit(database.write, text), look)
    (report,) = calling.result()
    return report


def _show_rings(found: RingsResult, planted: dict[str, set[str]], show: Say) -> None:
    show("\nThe rings in the synthetic payments, the strongest first:\n")
    recovered, alarms = set(), 0
    for ring in found.rings:
        members = set(ring.members)
        kind = max(planted, key=lambda kind: len(planted[kind] & members))
        shared = len(planted[kind] & members)
        verdict = "a false alarm"
        if 2 * shared >= len(planted[kind] | members):
            recovered.add(kind)
            verdict = f"the planted {kind}, {shared} of its {len(planted[kind])}"
        else:
            alarms += 1
        what = f"{ring.typology} of {len(members)} accounts, moving {money(ring.amount)}"
        show(f"  {ring.rank:>2}. {what}: {verdict}")
    missed = "".join(f" It missed the {kind}." for kind in planted if kind not in recovered)
    show(
        f"\nFound {len(recovered)} of the {len(planted)} planted rings. False alarms: {alarms}.{missed}"
    )
    for ring in found.rings[:1]:
        show("\n" + fill(f"Ring {ring.rank}: {ring.reason}", _WIDTH))


def _show_backtest(tested: BacktestResult, show: Say) -> None:
    caveat = "The model was taught on schemes of these kinds, so back-test your own cases too."
    show("\n" + fill(f"Back-test: {headline(tested.report)} {caveat}", _WIDTH))


def _show_history(history: list[Row], show: Say) -> None:
    show(f"\nThe verdict is on record. The history of ring {history[0]['ring']}:\n")
    for row in history:
        verdict = f"{row['status']} by {row['by']}, " if row["by"] else ""
        show(f"  {row['event']}: {verdict}{row['accounts']} accounts")


def _show_circuits(counted: _Counted, exact: dict[tuple[str, str], float], show: Say) -> None:
    report = counted.report
    errors = [abs(counted.weights.get(pair, 0) / weight - 1) for pair, weight in exact.items()]
    circuits = f"{report['circuitCount']:,} circuits"
    how = f"ran {circuits} gate by gate, of up to {report['maxQubits']} qubits"
    if report["backend"] == "emulator":
        how = f"ran no circuit: the emulator drew the outcomes of {circuits}"
    text = (
        f"For {report['communityCount']} clusters by cycle3 within 30 days, it {how}. Of "
        f"{len(exact)} weights, {errors.count(0)} equal the exact ones; the largest error is "
        f"{max(errors):.1%}, and {len(counted.weights.keys() - exact.keys())} pairs are spurious. "
        f"That took {report['oracleQueries']:,} oracle queries, where a classical scan checks "
        f"{report['classicalQueries']:,} walks. Simulation is slower than the method exact."
    )
    show("\n" + fill(text, _WIDTH))


def _show_browser(server: Server, show: Say) -> None:
    home = server.home
    password = f"the password in {server.home.password_file}"
    if os.environ.get("NEO4J_PASSWORD"):
        password = "your NEO4J_PASSWORD"
    show(
        f"Open Browser: {server.browser}\nSign in as neo4j with {password}, and paste one of these:\n"
    )
    show(indent(query("demo/tour").strip(), "  "))
    show(
        f"\nNeo4j and the sidecar keep running. Stop both with `make stop`, or:\n"
        f"  qmotif neo4j stop --home {home.path}"
    )
