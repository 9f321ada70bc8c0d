"""The whole job on a synthetic payment network: on a local Neo4j, or else from a file."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
from pydantic import SecretStr

from qmotif.api import cluster, weights
from qmotif.config import Config
from qmotif.database.connection import Database, Settings
from qmotif.database.cypher import query
from qmotif.local.java import MissingToolError, Say
from qmotif.local.server import Server
from qmotif.local.synthetic import payment_network
from qmotif.sinks.neo4j.load import load_table
from qmotif.sources.memory import read_table
from quantum_core.errors import InputError
from quantum_core.runtime.runner import silent

OPTIONS: dict[str, Any] = {"motif": "cycle3", "method": "counting", "backend": "aer"}


class _Found(NamedTuple):
    report: dict[str, Any]
    clusters: dict[str, int | None]
    weights: dict[tuple[str, str], float]


def run_demo(server: Server, say: Say, show: Say) -> None:
    """`say` takes what is going on, and `show` the findings."""
    payments, rings = payment_network()
    say(f"Made a synthetic network of {len(payments):,} payments with {len(rings)} planted rings.")
    with ThreadPoolExecutor(1) as pool:
        starting = pool.submit(server.start, say)
        exact = weights(payments, motif=OPTIONS["motif"]).to_dict()
        # While Neo4j starts, compile what the job needs.
        cluster(payments.filter(pl.col("payer").is_in(rings[0])), **OPTIONS, k=2)
    try:
        starting.result()
    except MissingToolError as error:
        say(f"{error}\nWithout Neo4j, the same job runs from a file.")
        _show_findings(_from_file(payments), rings, exact, show)
        return
    _show_findings(_through_procedure(server, payments, say), rings, exact, show)
    home = server.home
    password = (
        "your NEO4J_PASSWORD"
        if os.environ.get("NEO4J_PASSWORD")
        else f"the password in {home.password_file}"
    )
    show(f"\nOpen {server.browser}\nSign in as neo4j with {password}, and run:\n")
    show("  MATCH path = ()-[:MOTIF]->() RETURN path")
    show(
        "  CALL qmotif.cluster.write({motif: 'cycle3', timeProperty: 'time', window: 'P7D', "
        "clusterLabels: true})"
    )
    show(
        f"\nNeo4j and the sidecar keep running. Stop both with `make stop`, or:\n"
        f"  qmotif neo4j stop --home {home.path}"
    )


def _through_procedure(server: Server, payments: pl.DataFrame, say: Say) -> _Found:
    home, password = server.home, server.home.password or ""
    settings = Settings(
        uri=server.uri, username="neo4j", password=SecretStr(password), database=None
    )
    with Database.connect(settings=settings) as database:
        ids = [*payments["payer"], *payments["payee"]]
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
        say(f"Loaded it. Calling qmotif.cluster.write({config})")
        (report,) = database.write(query("demo/cluster"), config=config)
        nodes = database.read(query("demo/clusters"), property=report["writeProperty"])
        pairs = database.read(query("demo/weights"), name=report["name"])
    return _Found(
        report,
        {row["node"]: row["cluster"] for row in nodes},
        {(min(u, v), max(u, v)): weight for u, v, weight in map(dict.values, pairs)},
    )


def _from_file(payments: pl.DataFrame) -> _Found:
    with tempfile.TemporaryDirectory() as folder:
        payments.write_csv(path := Path(folder, "payments.csv"))
        result = cluster(path, **OPTIONS)
    return _Found(result.report.model_dump(), result.to_dict(), result.weights.to_dict())


def _show_findings(
    found: _Found, rings: list[set[str]], exact: dict[tuple[str, str], float], show: Say
) -> None:
    report = found.report
    show(
        f"\nThe tightest of {report['communityCount']} clusters by cycle3, in synthetic payments:\n"
    )
    recovered = set()
    for summary in report["clusters"][: len(rings) + 2]:
        members = {
            node for node, number in found.clusters.items() if number == summary["communityId"]
        }
        best = max(range(len(rings)), key=lambda ring: len(rings[ring] & members))
        shared, verdict = len(rings[best] & members), "chance cycles"
        if 2 * shared > max(len(members), len(rings[best])):
            recovered.add(best)
            verdict = f"planted ring {best + 1}, {shared} of its {len(rings[best])} accounts"
        show(
            f"  cluster {summary['communityId']:>2}: {len(members):>2} accounts, "
            f"{summary['instances']:>2} cycles: {verdict}"
        )
    show(f"\nFound {len(recovered)} of the {len(rings)} planted rings.")
    errors = [abs(found.weights.get(pair, 0) / weight - 1) for pair, weight in exact.items()]
    show(
        f"Aer ran {report['circuitCount']:,} circuits of up to {report['maxQubits']} qubits. "
        f"Of {len(exact)} weights, {errors.count(0)} equal the exact ones; the largest error is "
        f"{max(errors):.1%}, and {len(found.weights.keys() - exact.keys())} pairs are spurious."
    )
    show(
        f"That took {report['oracleQueries']:,} oracle queries, where a classical scan checks "
        f"{report['classicalQueries']:,} walks. Simulation is slower than the method exact."
    )
