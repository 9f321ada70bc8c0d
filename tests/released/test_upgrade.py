"""A database that release 0.1.0 wrote with its own code, on a server that still has its jar."""

import io
import os
import shutil
import subprocess
import sys
import tarfile

import neo4j
import pytest

import qmotif
from qmotif.local.home import Home
from qmotif.local.server import Server, free_port
from tests.support import PASSWORD, ROOT, TWO_RINGS, Db, Sidecar, eventually

RELEASE = "2fbb48d"
WRITE = f"""
import qmotif
assert not hasattr(qmotif, "rings")
qmotif.load({TWO_RINGS})
"""


def released_code(folder):
    """Laid out as its wheel would be."""
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        pytest.skip(f"The history lacks the release {RELEASE}.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    shutil.move(folder / "plugin/qmotif", folder)
    for name in ("cypher", "migrations", "plugin/procedures"):
        shutil.move(folder / name, folder / "qmotif")

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=folder,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr

    return run


def test_what_the_release_stored_opens_whole(tmp_path, monkeypatch):
    (code := tmp_path / "code").mkdir()
    old, home, port = released_code(code), tmp_path / "home", free_port()
    monkeypatch.setenv("NEO4J_PASSWORD", PASSWORD)
    monkeypatch.setenv("NEO4J_URI", uri := f"bolt://localhost:{port}")
    flags = ["--home", home, "--bolt-port", port, "--http-port", free_port()]
    version = os.environ.get("QMOTIF_TEST_NEO4J")
    old("-m", "qmotif", "neo4j", "start", *flags, *(["--version", version] if version else []))
    sidecars = []
    try:
        with neo4j.GraphDatabase.driver(uri, auth=("neo4j", PASSWORD)) as driver:
            db = Db(driver, uri)
            old("-c", WRITE)
            sidecars.append(Sidecar(tmp_path / "old.log", cwd=code))
            (done,) = db("CALL qmotif.cluster.write({motif: 'cycle3', clusterLabels: true})")
            db("CALL qmotif.schedule.create('nightly', '0 30 2 * * *', {motif: 'cycle3'})")
            sidecars[0].stop()
            queued, before = db.submit("weights.stream"), db.snapshot()
            finished = db.job(done["jobId"])
            assert db("SHOW PROCEDURES WHERE name STARTS WITH 'qmotif.rings'") == []

            sidecars.append(Sidecar(tmp_path / "new.log"))
            assert sidecars[1].events("started")[0]["migrations"] == [3]
            assert db.ended(queued)["status"] == "done"
            assert (db.snapshot(), db.job(done["jobId"])) == (before, finished)
            clusters = db.clusters()
            db("MATCH (s:MotifSchedule) SET s.nextRun = datetime()")
            job = eventually(lambda: db.value("MATCH (s:MotifSchedule) RETURN s.lastJobId"))
            assert (db.ended(job)["status"], db.clusters()) == ("done", clusters)
            assert len(db("CALL qmotif.cluster.stream()")) == 6
            assert len(db("CALL qmotif.explain('a', 'b', {nodeKey: 'id'})")) == 1
            qmotif.clean("cycle3")
            assert (db.clusters(), db.pairs("cycle3")) == ({}, {})
    finally:
        for sidecar in sidecars:
            sidecar.stop()
        Server(Home(home)).stop()
