"""Both jobs on a synthetic town's payments: on a local Neo4j, or else from a file."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
from pydantic import SecretStr

from qmotif.api import cluster, rings, weights
from qmotif.config import Config
from qmotif.database.connection import Database, Settings
from qmotif.database.cypher import query
from qmotif.local.java import MissingToolError, Say
from qmotif.local.server import Server
from qmotif.local.synthetic import town_payments
from qmotif.results import RingsResult
from qmotif.sinks.neo4j.load import load_table
from qmotif.sources.memory import read_table
from quantum_core.errors import InputError
from quantum_core.runtime.runner import silent

MOTIF: dict[str, Any] = {"motif": "cycle3", "timeProperty": "time", "window": "30d"}
OPTIONS: dict[str, Any] = MOTIF | {"method": "counting", "backend": "sparse-gates"}


class _Counted(NamedTuple):
    report: dict[str, Any]
    weights: dict[tuple[str, str], float]


def run_demo(server: Server, say: Say, show: Say) -> None:
    """`say` takes what is going on, and `show` the findings."""
    payments, planted = town_payments()
    say(f"Made {len(payments):,} synthetic payments, with {len(planted)} planted rings.")
    with ThreadPoolExecutor(1) as pool, tempfile.TemporaryDirectory() as folder:
        starting = pool.submit(server.start, say)
        payments.write_csv(path := Path(folder, "synthetic-payments.csv"))
        found = rings(path)
        exact = weights(path, **MOTIF).to_dict()
    try:
        starting.result()
    except MissingToolError as error:
        say(f"{error}\nWithout Neo4j, the same jobs run from a file.")
        result = cluster(payments, **OPTIONS)
        on_server = False
        counted = _Counted(result.report.model_dump(), result.weights.to_dict())
        server.home.create()
    else:
        counted = _through_procedures(server, payments, say)
        on_server = True
    _show_rings(found, planted, show)
    _show_circuits(counted, exact, show)
    found.to_html(page := server.home.path / "cases.html")
    show(f"\nOpen the case page: {page.as_uri()}")
    if on_server:
        _show_browser(server, show)


def _through_procedures(server: Server, payments: pl.DataFrame, say: Say) -> _Counted:
    home = server.home
    password = server.home.password or ""
    settings = Settings(
        uri=server.uri, username="neo4j", password=SecretStr(password), database=None
    )
    with Database.connect(settings=settings) as database:
        ids = pl.concat([payments["payer"], payments["payee"]]).unique().to_list()
        if database.read(query("demo/strangers"), ids=ids)[0]["count"]:
            raise InputError(
                f"The server in {home.path} holds other data, which the demo leaves alone. "
                "Choose another --home, --bolt-port and --http-port."
            )
        if home.process("sidecar") is None:
            environment = {k: v for k, v in os.environ.items() if not k.startswith("NEO4J_")}
            environment |= {"NEO4J_URI": server.uri, "NEO4J_PASSWORD": password}
            home.launch("sidecar", [sys.executable, "-m", "qmotif", "serve"], environment)
        load_table(
            database, read_table(payments, Config()), Config(), "Account", None, False, silent
        )
        home.wait_for("sidecar", '"started"', 120)
        config = OPTIONS | {"nodeKey": "id", "clusterLabels": True}
        say(f"Loaded them. Calling qmotif.cluster.write({config})")
        (report,) = database.write(query("demo/cluster"), config=config)
        pairs = database.read(query("demo/weights"), name=report["name"])
        say("Calling qmotif.rings.write({nodeKey: 'id'})")
        database.write(query("demo/rings"))
    return _Counted(report, {(min(u, v), max(u, v)): w for u, v, w in map(dict.values, pairs)})


def _show_rings(found: RingsResult, planted: dict[str, set[str]], show: Say) -> None:
    show("\nThe rings in the synthetic payments, the rarest first:\n")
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
        show(f"  {ring.rank:>2}. {ring.typology} of {len(members)} accounts: {verdict}")
    missed = "".join(f" It missed the {kind}." for kind in planted if kind not in recovered)
    show(
        f"\nFound {len(recovered)} of the {len(planted)} planted rings. False alarms: {alarms}.{missed}"
    )


def _show_circuits(counted: _Counted, exact: dict[tuple[str, str], float], show: Say) -> None:
    report = counted.report
    errors = [abs(counted.weights.get(pair, 0) / weight - 1) for pair, weight in exact.items()]
    show(
        f"\nFor {report['communityCount']} clusters by cycle3 within 30 days, it ran {report['circuitCount']:,} "
        f"circuits gate by gate, of up to {report['maxQubits']} qubits. Of {len(exact)} weights, "
        f"{errors.count(0)} equal the exact ones; the largest error is {max(errors):.1%}, and "
        f"{len(counted.weights.keys() - exact.keys())} pairs are spurious."
    )
    show(
        f"That took {report['oracleQueries']:,} oracle queries, where a classical scan checks "
        f"{report['classicalQueries']:,} walks. Simulation is slower than the method exact."
    )


def _show_browser(server: Server, show: Say) -> None:
    home = server.home
    password = f"the password in {server.home.password_file}"
    if os.environ.get("NEO4J_PASSWORD"):
        password = "your NEO4J_PASSWORD"
    show(f"Open Browser: {server.browser}\nSign in as neo4j with {password}, and run:\n")
    show("  CALL qmotif.rings.stream() YIELD nodes, relationships")
    show("  MATCH path = ()-[:MOTIF {name: 'cycle3'}]->() RETURN path")
    show(
        f"\nNeo4j and the sidecar keep running. Stop both with `make stop`, or:\n"
        f"  qmotif neo4j stop --home {home.path}"
    )
