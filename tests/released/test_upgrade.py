"""Databases that each release wrote with its own code, on a server that still has its jar."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from itertools import pairwise

import neo4j
import polars as pl
import pytest

import qmotif
from qmotif.local.home import Home
from qmotif.local.server import Server, free_port
from tests.product.database.test_learning import labelled
from tests.support import PASSWORD, ROOT, TWO_RINGS, Db, Sidecar, eventually, missing

COMMITS = {"0.1.0": "2fbb48d", "0.2.0": "17ef3e4", "0.3.0": "5182ad9"}
RINGS = "MATCH (r:MotifRing) RETURN properties(r) AS ring ORDER BY r.ringId"


def unpack(commit, folder):
    """A release's code, laid out as its wheel would be."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        missing(f"The history lacks the release {commit}. Fetch it: git fetch --unshallow")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    shutil.move(folder / "plugin/qmotif", folder)
    for name in ("cypher", "migrations", "plugin/procedures"):
        shutil.move(folder / name, folder / "qmotif")


class Release:
    def __init__(self, folder, db):
        self.folder, self.db, self.sidecars = folder, db, []

    def run(self, *arguments):
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder / "code", capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr

    def start_its_sidecar(self):
        self.sidecars.append(Sidecar(self.folder / "old.log", cwd=self.folder / "code"))
        return self.sidecars[-1]

    def upgrade(self):
        """Starts today's sidecar, and returns the migrations that it applied."""
        self.sidecars.append(Sidecar(self.folder / "new.log"))
        return self.sidecars[-1].events("started")[0]["migrations"]


@pytest.fixture
def old(request, tmp_path, monkeypatch):
    unpack(COMMITS[request.param], tmp_path / "code")
    home, port = tmp_path / "home", free_port()
    password = PASSWORD.lstrip("@")  # Those releases misread one that begins so.
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    monkeypatch.setenv("NEO4J_URI", uri := f"bolt://localhost:{port}")
    flags = ["--home", home, "--bolt-port", port, "--http-port", free_port()]
    if version := os.environ.get("QMOTIF_TEST_NEO4J"):
        flags += ["--version", version]
    with neo4j.GraphDatabase.driver(uri, auth=("neo4j", password)) as driver:
        release = Release(tmp_path, Db(driver, uri))
        try:
            release.run("-m", "qmotif", "neo4j", "start", *flags)
            yield release
        finally:
            for sidecar in release.sidecars:
                sidecar.stop()
            Server(Home(home)).stop()


@contextmanager
def clusters_and_jobs(old):
    """The release stores these before the block, which upgrades. They are checked after it."""
    db, options = old.db, {"motif": "cycle3", "nodeLabels": ["Account"]}

    def all_but_rings():
        of_rings = (["MotifRing"], ["MotifEvent"])
        return {key: item for key, item in db.snapshot().items() if item[0] not in of_rings}

    old.run("-c", f"import qmotif; qmotif.load({TWO_RINGS})")
    sidecar = old.start_its_sidecar()
    written = options | {"clusterLabels": True}
    (done,) = db("CALL qmotif.cluster.write($options)", options=written)
    db("CALL qmotif.schedule.create('nightly', '0 30 2 * * *', $options)", options=options)
    sidecar.stop()
    queued, before = db.submit("weights.stream", **options), all_but_rings()
    finished = db.job(done["jobId"])
    yield
    assert db.ended(queued)["status"] == "done"
    assert (all_but_rings(), db.job(done["jobId"])) == (before, finished)
    clusters = db.clusters(done["writeProperty"])
    db("MATCH (s:MotifSchedule) SET s.nextRun = datetime()")
    job = eventually(lambda: db.value("MATCH (s:MotifSchedule) RETURN s.lastJobId"))
    assert (db.ended(job)["status"], db.clusters(done["writeProperty"])) == ("done", clusters)
    assert len(db("CALL qmotif.cluster.stream($options)", options=options)) == len(clusters) == 6
    assert len(db("CALL qmotif.explain('a', 'b', {nodeKey: 'id'})")) == 1
    qmotif.clean("cycle3")
    assert (db.clusters(done["writeProperty"]), db.pairs("cycle3")) == ({}, {})


@pytest.mark.parametrize("old", ["0.1.0"], indirect=True)
def test_what_the_first_release_stored_opens_whole(old):
    with clusters_and_jobs(old):
        assert old.upgrade() == [3, 4, 5]


@pytest.mark.parametrize("old", ["0.2.0"], indirect=True)
def test_the_second_releases_rings_merge_and_keep_every_verdict(old, data):
    """That release saw a large case as many small rings."""
    db, options = old.db, {"nodeKey": "id", "nodeLabels": ["Wallet"]}

    def stored():
        return {row["ring"]["ringId"]: row["ring"] for row in db(RINGS)}

    payments = pl.read_csv(data / "real/near.csv.gz", columns=range(4))
    payments.write_csv(path := old.folder / "payments.csv")
    old.run("-m", "qmotif", "load", path, "--label", "Wallet")
    old.run("-c", f"import qmotif; qmotif.rings({db.uri!r}, write=True, **{options})")
    released = stored()
    largest = max(qmotif.rings(db.uri, **options).rings, key=lambda ring: len(ring.payments))
    held = {payment.element_ids[0] for payment in largest.payments}
    parts = [i for i, ring in released.items() if held.issuperset(ring["paymentIds"])]
    dismissed, noted, *_ = sorted(parts, key=lambda i: -len(released[i]["paymentIds"]))
    judge = "MATCH (r:MotifRing {ringId: $id}) SET r += $values"
    db(judge, id=dismissed, values={"status": "dismissed", "note": "Wages."})
    db(judge, id=noted, values={"note": "Call the branch.", "owner": "desk 2"})
    before, preview = stored(), qmotif.rings(db.uri, **options)

    with clusters_and_jobs(old):
        assert old.upgrade() == [4, 5]
    for ring_id, ring in stored().items():
        added = {"needsReview": True, "raisedAt": ring["firstSeenAt"]}
        if ring_id == dismissed:
            added = {"needsReview": False, "reviewedAmount": ring["amount"]}
        assert ring.items() >= (before[ring_id] | added).items()
    (verdict,) = qmotif.history(db.uri, dismissed)
    assert (verdict.status, verdict.note) == ("dismissed", "Wages.")
    assert len(verdict.payments) == len(before[dismissed]["paymentIds"])
    db("CALL qmotif.rings.write($options)", options=options)
    after, users = stored(), ("status", "note", "owner", "firstSeenAt")
    for ring_id, ring in before.items():
        assert [after[ring_id].get(key) for key in users] == [ring.get(key) for key in users]
    active = {ring_id: ring["needsReview"] for ring_id, ring in after.items() if ring["active"]}
    assert active == {ring.ring_id: ring.needs_review for ring in preview.rings}
    case = after[after[dismissed]["mergedInto"]]
    assert (case["status"], case["active"], case["needsReview"]) == ("open", True, True)
    assert {after[part].get("mergedInto", part) for part in parts} == {case["ringId"]}
    assert case["ringId"] in before
    assert len(db("CALL qmotif.rings.stream($options)", options=options)) == len(active)


THIRD_RELEASE = """
import sys
import numpy as np
import qmotif
from qmotif.report import RingsPart
from qmotif.tasks import rings
from quantum_core.flows.rings import FlowRing

class Search:
    def __init__(self, run, network, cut):
        payers = network.names.gather(network.graph.sources)
        rows = (np.flatnonzero(payers.is_in(list(word))) for word in sys.argv[2:])
        self.found = [FlowRing("chain", 5.0, some, {"passes": 5.0}) for some in rows]

    def part(self, found):
        return RingsPart(ring_count=len(found), instance_count=0, evidence=[], shuffles=0, cut_short={})

rings.RingSearch = Search
qmotif.rings(sys.argv[1], write=True, node_key="accountNumber", payment_label="Transaction")
"""
"""Stores a ring for each word, of the payments of those payers. It spares compiling that release."""


def test_the_third_releases_verdicts_get_their_evidence(db, tmp_path, cli):
    """On the shared server, which is put back to that release's format."""
    unpack(COMMITS["0.3.0"], tmp_path / "code")
    old = Release(tmp_path, db)
    db("MATCH (m:MotifMigration) WHERE m.version > 4 DELETE m")
    pairs = [pair for word in ("abcdefg", "klmn", "wxyz") for pair in pairwise(word)]
    rows = [(f"T{n}", *pair, 9000.0 - n, 1_700_000_000 + 60 * n) for n, pair in enumerate(pairs)]
    columns = ["transactionId", "payer", "payee", "amount", "date"]
    qmotif.load(pl.DataFrame(rows, columns, orient="row"), payment_label="Transaction")
    old.run("-c", THIRD_RELEASE, db.uri, "abcdef", "klm", "wxy")
    judge = "MATCH (r:MotifRing {ringId: $id}) SET r += $values"
    db(judge, id=1, values={"status": "confirmed", "note": "Filed.", "needsReview": False})
    old.run("-c", THIRD_RELEASE, db.uri, "abcd", "ef", "klm", "wxy")
    db(judge, id=2, values={"status": "dismissed", "needsReview": False, "revision": "mine"})
    # One of its payments is archived, and one of its ids now leads to a stranger's.
    stranger = db.value("MATCH (t:Transaction {transactionId: 'T11'}) RETURN elementId(t)")
    db("MATCH (t:Transaction {transactionId: 'T8'}) DETACH DELETE t")
    db("MATCH (r:MotifRing {ringId: 2}) SET r.paymentIds = r.paymentIds + $id", id=stranger)

    def seen():
        rings = qmotif.stored_rings(db.uri)
        return {r.ring_id: (r.status, r.note, r.amount, [p.id for p in r.payments]) for r in rings}

    def taught():
        return labelled(db, node_key="accountNumber")[0]

    before, graph = seen(), db.snapshot()
    assert taught() == {"ring 1": "abcd", "clean": "kl"}
    assert before[1] == ("confirmed", "Filed.", 9000, ["T0", "T1", "T2", "T3"])
    assert before[2] == ("dismissed", None, 8994, ["T6", "T7"])
    assert db.snapshot() == graph
    with pytest.raises(neo4j.exceptions.ClientError, match="qmotif migrate"):
        db("CALL qmotif.rings.review(1, {status: 'dismissed'})")
    assert "Applied migration 5" in cli("migrate").err
    assert (seen(), taught()) == (before, {"ring 1": "abcd", "clean": "kl"})
    (verdict,) = db("CALL qmotif.rings.history(1)")
    assert (verdict["event"], verdict["status"], verdict["note"]) == (
        "verdict",
        "confirmed",
        "Filed.",
    )
    assert (verdict["accounts"], len(verdict["payments"])) == (list("abcde"), 4)
    queue = db("CALL qmotif.rings.list({needsReview: true})")
    assert {row["ringId"]: row["splitFrom"] for row in queue} == {3: None, 4: 1}
    assert db.value("MATCH (r:MotifRing {ringId: 2}) RETURN r.your_revision") == "mine"
    db("MATCH (m:MotifMigration {version: 5}) DELETE m")
    graph = db.snapshot()
    assert (cli("migrate").status, db.snapshot()) == (0, graph)
    qmotif.rings(db.uri, write=True)
    after = seen()
    assert [after[ring_id][:2] for ring_id in before] == [ring[:2] for ring in before.values()]
    assert [p.id for p in qmotif.history(db.uri, 2)[0].payments] == ["T6", "T7"]


def test_a_missing_release_fails_in_ci(tmp_path, monkeypatch):
    monkeypatch.setenv("CI", "true")
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as ended:
        unpack("0" * 40, tmp_path)
    assert ended.type is pytest.fail.Exception
