"""Real parts for the tests: reference data, a Neo4j server, sidecars and the command line."""

import csv
import io
import os
from pathlib import Path
from typing import NamedTuple

import neo4j
import pytest
from hypothesis import settings

from qmotif.cli.app import main
from qmotif.local.home import Home
from qmotif.local.java import MissingToolError
from qmotif.local.server import Server, free_port
from tests.support import PASSWORD, Db, Sidecar, missing

SLOW = Path(__file__).with_name("slow.txt")
LONGEST = (
    "tests/product/test_release.py",
    "tests/product/test_docs.py",
    "tests/product/sidecar/test_failures.py",
    "tests/released/test_upgrade.py",
)
"""Each takes minutes."""
# Short-lived servers spend more time in the optimising compiler than it saves them.
os.environ.setdefault("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if "QMOTIF_DATA" not in os.environ:
        missing("QMOTIF_DATA is not set; see docs/development.md.")
    return Path(os.environ["QMOTIF_DATA"])


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("neo4j"))
    version = os.environ.get("QMOTIF_TEST_NEO4J")
    server = Server(home, bolt_port=free_port(), http_port=free_port(), version=version)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NEO4J_PASSWORD", PASSWORD)
        patch.setenv("NEO4J_URI", server.uri)
        patch.delenv("NEO4J_USERNAME", raising=False)
        patch.delenv("NEO4J_DATABASE", raising=False)
        try:
            server.start(print)
        except MissingToolError as error:
            missing(str(error))
        yield server
        server.stop()


@pytest.fixture
def db(server):
    """An empty database, but for its migrations and the sidecars that are alive."""
    auth = ("neo4j", PASSWORD)
    with neo4j.GraphDatabase.driver(
        server.uri, auth=auth, notifications_min_severity="OFF"
    ) as driver:
        database = Db(driver, server.uri)
        database("MATCH (n) WHERE NOT n:MotifMigration|MotifSidecar|MotifLock DETACH DELETE n")
        yield database


@pytest.fixture(scope="module")
def sidecar(server, tmp_path_factory):
    running = Sidecar(tmp_path_factory.mktemp("sidecar") / "log")
    yield running
    running.stop()


@pytest.fixture
def start_sidecar(db, tmp_path):
    started = []

    def start(*flags):
        started.append(Sidecar(tmp_path / f"sidecar{len(started)}.log", *flags))
        return started[-1]

    yield start
    for running in started:
        running.stop()
    db("MATCH (sidecar:MotifSidecar) DELETE sidecar")


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="edges.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Slow files come first, so that both processes end together. Each has its own server."""
    listed = tuple(line for line in SLOW.read_text().splitlines() if line.startswith("tests/"))
    ranks = {}
    for item in items:
        if "server" in item.fixturenames or item.nodeid.startswith(listed):
            item.add_marker(pytest.mark.slow)
            ranks[item.path] = -1 - item.nodeid.startswith(LONGEST)
    items.sort(key=lambda item: ranks.get(item.path, 0))
