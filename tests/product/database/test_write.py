import json
import threading

import pytest

import qmotif
from qmotif import InputError
from qmotif.database.connection import HeapError, Transaction
from qmotif.sinks.neo4j import write
from tests.planted import payment_network
from tests.support import TWO_RINGS, groups, unordered

OPTIONS = {"motif": "cycle3", "node_key": "id", "write": True}


@pytest.fixture
def rings(db):
    qmotif.load(TWO_RINGS)
    return db


def changes(report):
    return (
        report.relationships_created,
        report.relationships_updated,
        report.relationships_deleted,
        report.node_properties_written,
    )


def before_writing(action):
    """A progress callback that acts once, between the read and the write."""
    pending = [action]
    return lambda stage, _: stage == "Clustering" and pending and pending.pop()()


def test_counting_circuits_from_neo4j_and_back(db, cli, data, tmp_path):
    assert cli("load", data / "celegans-frontal.txt").status == 0
    loaded, report = db.snapshot(), tmp_path / "report.json"
    command = [
        "cluster",
        db.uri,
        "--node-key",
        "id",
        "--motif",
        "M5",
        "--method",
        "counting",
        "-k",
        4,
        "--write",
        "--report",
        report,
    ]
    assert len(cli(*command).rows) == 131
    exact = qmotif.weights(data / "celegans-frontal.txt", motif="M5").to_dict()
    assert db.pairs("M5") == pytest.approx(unordered(exact), rel=0.1)
    assert (len(db.pairs("M5")), len(db.clusters())) == (493, 114)
    first = db.snapshot()
    assert cli(*command).status == 0
    assert db.snapshot() == first
    assert json.loads(report.read_text())["nodePropertiesWritten"] == 0
    assert db.snapshot(own=False) == loaded
    assert cli("clean", "--name", "M5").status == 0
    assert db.snapshot() == loaded


def test_a_rerun_sends_only_the_difference(rings):
    assert changes(qmotif.cluster(rings.driver, **OPTIONS).report) == (6, 0, 0, 6)
    rings("MATCH ({id: 'd'})-[r:TRANSFER]->({id: 'e'}) DELETE r")
    qmotif.load([("b", "x"), ("x", "a")])
    rings(
        "MATCH (u {id: 'b'})-[r:MOTIF]-(v {id: 'c'}) CREATE (v)-[copy:MOTIF]->(u) SET copy = properties(r)"
    )
    report = qmotif.cluster(rings.driver, k=1, **OPTIONS).report
    assert changes(report) == (2, 1, 4, 6)
    assert (report.gone_clusters, report.changed_clusters) == ([1], [0])
    assert rings.clusters("motifDegree") == {"a": 3, "b": 3, "c": 2, "x": 2}
    assert rings.pairs("cycle3")[frozenset("ab")] == 2


def test_clusters_keep_their_numbers_and_labels_follow(rings):
    qmotif.cluster(rings.uri, cluster_labels=True, **OPTIONS)
    qmotif.load([("e", "y"), ("y", "d")])
    rings("MATCH (n {id: 'a'}) DETACH DELETE n")
    qmotif.cluster(rings.uri, cluster_labels=True, k=1, **OPTIONS)
    assert rings.clusters() == dict.fromkeys("defy", 1)
    labelled = "MATCH (n:Account) UNWIND labels(n) AS l WITH l, count(*) AS c ORDER BY l RETURN collect([l, c])"
    assert rings.value(labelled) == [["Account", 6], ["Cluster_cycle3_1", 4]]
    qmotif.clean("cycle3")
    assert rings.value(labelled) == [["Account", 6]]


def test_two_enrichments_do_not_disturb_each_other(rings):
    qmotif.cluster(rings.uri, **OPTIONS)
    first = rings.snapshot()
    report = qmotif.cluster(rings.uri, **OPTIONS | {"motif": "edge", "k": 1}).report
    assert (report.write_property, report.relationship_count) == ("motifCluster_edge", 7)
    assert groups(rings.clusters()) == {frozenset("abc"), frozenset("def")}
    with pytest.raises(InputError, match="belongs to the enrichment 'cycle3'"):
        qmotif.cluster(rings.uri, **OPTIONS | {"motif": "M9", "write_property": "motifCluster"})
    qmotif.clean("edge")
    assert rings.snapshot() == first


def test_a_new_write_property_replaces_the_old(rings):
    qmotif.cluster(rings.uri, **OPTIONS)
    qmotif.cluster(rings.uri, write_property="ring", **OPTIONS)
    assert rings.value("MATCH (n {id: 'a'}) RETURN properties(n)") == {
        "id": "a",
        "ring": 0,
        "ringDegree": 2,
    }


@pytest.mark.parametrize(
    "own",
    [
        "MATCH (n {id: 'a'}) SET n.motifCluster = 'mine'",
        "MATCH (n {id: 'a'}) SET n.motifDegree = 1",
        "MATCH (n {id: 'a'}) SET n:Cluster_cycle3_1",
        "MATCH (u {id: 'a'}), (v {id: 'f'}) CREATE (u)-[:MOTIF {name: 'cycle3', weight: 9}]->(v)",
    ],
)
def test_the_users_own_is_overwritten_only_when_asked(rings, own):
    rings(own)
    before = rings.snapshot()
    with pytest.raises(InputError, match="did not write"):
        qmotif.cluster(rings.uri, cluster_labels=True, **OPTIONS)
    qmotif.clean("cycle3")
    assert rings.snapshot() == before
    qmotif.cluster(rings.uri, cluster_labels=True, overwrite=True, **OPTIONS)
    assert (len(rings.pairs("cycle3")), rings.clusters()["a"]) == (6, 0)


def test_the_users_additions_outlive_reruns_and_clean(rings):
    qmotif.cluster(rings.uri, **OPTIONS)
    rings(
        "MATCH (u {id: 'a'})-[r:MOTIF]-({id: 'b'}) SET r.note = 'seen' CREATE (u)-[:MOTIF]->(:Fan {id: 'z', motifCluster: 3})"
    )
    assert changes(qmotif.cluster(rings.uri, **OPTIONS).report) == (0, 0, 0, 0)
    assert "left as they are" in qmotif.clean("cycle3").warnings[0]
    assert rings.value("RETURN COUNT { ()-[:MOTIF]->() }") == 2
    assert rings.clusters() == {"z": 3}


def test_a_deleted_node_is_skipped_and_its_successor_never_tagged(rings):
    def replace_nodes():
        rings("MATCH (n {id: 'a'}) DETACH DELETE n")
        # What a reused id looks like from outside: the same id, another key.
        rings("MATCH (n {id: 'f'})-[r]-() DELETE r SET n.id = 'newcomer'")

    report = qmotif.cluster(rings.uri, progress=before_writing(replace_nodes), **OPTIONS).report
    assert (report.nodes_skipped, set(rings.clusters())) == (2, set("bcde"))
    assert set(rings.pairs("cycle3")) == {frozenset("bc"), frozenset("de")}


def test_a_deadlock_is_retried(rings):
    with rings.driver.session() as session, session.begin_transaction() as tx:
        tx.run(
            "MATCH (n:Account) SET n.seen = true CREATE (:Busy) WITH 1 AS one UNWIND range(1, 50) AS i CREATE (:Busy)"
        ).consume()
        job = threading.Thread(target=qmotif.cluster, args=[rings.uri], kwargs=OPTIONS)
        job.start()
        rings.wait_until_blocked()
        # The writer holds this lock and waits for ours. Neo4j ends the one with fewer locks.
        tx.run("MERGE (lock:MotifLock {name: 'write'}) SET lock.takenAt = datetime()").consume()
    job.join()
    assert len(rings.pairs("cycle3")) == len(rings.clusters()) == 6


def test_batches_shrink_when_the_heap_is_short(db, monkeypatch):
    payments, _ = payment_network()
    qmotif.load(payments)
    rows = Transaction.rows

    def strained(self, text, /, **parameters):
        if len(parameters.get("sources", ())) > 500:
            raise HeapError
        return rows(self, text, **parameters)

    monkeypatch.setattr(Transaction, "rows", strained)
    monkeypatch.setattr(write, "_LEAST_BATCH", 10)
    result = qmotif.weights(db.uri, **OPTIONS | {"motif": "edge"})
    assert db.pairs("edge") == unordered(result.to_dict())
    assert result.report.relationships_created == result.report.pair_count > 500


def test_a_write_that_stopped_halfway_is_completed(rings, monkeypatch):
    monkeypatch.setattr(write, "BATCH", 2)

    def crash(stage, done):
        if stage == "Writing" and done > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        qmotif.cluster(rings.uri, progress=crash, **OPTIONS)
    assert 0 < len(rings.clusters()) < 6
    qmotif.cluster(rings.uri, **OPTIONS)
    assert len(rings.pairs("cycle3")) == len(rings.clusters()) == 6


def test_two_writers_at_once_leave_no_duplicates(rings):
    def rival(stage, done):
        if (stage, done) == ("Writing", 0) and not rings.pairs("cycle3"):
            qmotif.cluster(rings.uri, **OPTIONS)

    report = qmotif.cluster(rings.uri, progress=rival, **OPTIONS).report
    assert (changes(report), len(rings.pairs("cycle3"))) == ((0, 0, 0, 0), 6)
