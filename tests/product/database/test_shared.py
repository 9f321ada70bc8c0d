"""A database that holds much else, and changes while we run."""

from datetime import UTC, datetime, timedelta

import polars as pl
import pytest

import qmotif
from qmotif import InputError
from qmotif.database.connection import Database, Transaction
from qmotif.database.pin import Pin
from tests.support import TWO_RINGS, eventually

OPTIONS = {"motif": "cycle3", "write": True, "cluster_labels": True}
RINGS = [(f"{r}.{i}", f"{r}.{(i + 1) % 3}") for r in range(20) for i in range(3)]
NAMES = ["a`b", "x\\u0060) DETACH DELETE n //", "\\", "\\u005Cu0060", "<<own>>", "$ids", "é 名\n'"]


def once(stage, action):
    pending = [action]
    return lambda now, _: now == stage and pending and pending.pop()()


def replace_accounts(db, label, force):
    """Deletes 30 accounts, and creates strangers; with `force`, until they have all those ids."""
    freed = db.value(
        "MATCH (n:Account) WHERE n.id =~ '.[.].' WITH n, id(n) AS id DETACH DELETE n RETURN collect(id)"
    )

    def taken():
        db(f"UNWIND range(1, 2000) AS i CREATE (:{label} {{id: randomUUID(), strange: true}})")
        return db.value("MATCH (n) WHERE id(n) IN $ids RETURN count(n)", ids=freed)

    assert len(freed) == 30
    eventually(lambda: taken() or not force)


def touched_strangers(db):
    return db.value(
        "MATCH (n {strange: true}) WHERE size(keys(n)) > 2 OR size(labels(n)) > 1 OR EXISTS { (n)--() } RETURN count(n)"
    )


def end_other_transactions(db):
    rows = db("SHOW TRANSACTIONS WHERE NOT coalesce(currentQuery, '') STARTS WITH 'SHOW'")
    db("TERMINATE TRANSACTIONS $ids", ids=[row["transactionId"] for row in rows])


@pytest.fixture
def unpinned(monkeypatch):
    """As in a cluster, where ids are reused whatever we hold open."""
    monkeypatch.setattr(Pin, "__enter__", lambda self: self)


@pytest.mark.parametrize("options", [{}, {"node_labels": "Account"}, {"node_key": "id"}])
def test_a_reused_id_is_never_written_to(db, unpinned, options):
    qmotif.load(RINGS)
    swap = once("Clustering", lambda: replace_accounts(db, "Account", force=True))
    report = qmotif.cluster(db.uri, progress=swap, k=20, **OPTIONS, **options).report
    assert (touched_strangers(db), report.nodes_skipped, len(db.clusters())) == (0, 30, 30)
    assert "Skipped 30 nodes" in report.warnings[-1]


def test_nodes_that_nothing_names_are_written_while_the_pin_holds(db):
    db("UNWIND range(1, 5) AS i CREATE (a:A)-[:T]->(:A)-[:T]->(:A)-[:T]->(a)")
    assert qmotif.cluster(db.uri, **OPTIONS).report.node_properties_written == 15
    qmotif.clean("cycle3")
    ending = once("Clustering", lambda: end_other_transactions(db))
    report = qmotif.cluster(db.uri, progress=ending, **OPTIONS).report
    assert (report.node_properties_written, report.nodes_skipped) == (0, 15)
    assert "Set nodeKey" in report.warnings[-1]


def test_the_pin_keeps_ids_from_strangers(db):
    qmotif.load(RINGS)
    top = db.value("MATCH (n:Account) RETURN collect(id(n))")

    def churn():
        replace_accounts(db, "Other", force=False)
        until = datetime.now() + timedelta(seconds=4)
        eventually(lambda: db("CREATE (:Other {id: 0, strange: true})") or datetime.now() > until)
        db("UNWIND range(1, 20000) AS i CREATE (:Other {id: i, strange: true})")

    report = qmotif.cluster(db.uri, progress=once("Clustering", churn), k=20, **OPTIONS).report
    assert db.value("MATCH (n:Other) WHERE id(n) IN $ids RETURN count(n)", ids=top) == 0
    assert (touched_strangers(db), report.nodes_skipped) == (0, 30)


def test_load_attaches_nothing_to_strangers(db):
    swap = once("Loading", lambda: replace_accounts(db, "Account", force=True))
    loaded = qmotif.load(RINGS, progress=swap)
    assert (touched_strangers(db), loaded.relationships_created) == (0, 30)
    assert "Skipped 30 rows" in loaded.warnings[-1]


def test_a_copy_of_a_tagged_node_is_the_users(db):
    qmotif.load(TWO_RINGS)
    qmotif.cluster(db.uri, **OPTIONS)
    db("CREATE (:Account {id: 'x', motifCluster: 7, motifDegree: 7})")
    qmotif.load([("b", "x"), ("x", "a")])
    assert "did not write" in qmotif.cluster(db.uri, **OPTIONS).report.warnings[-1]
    qmotif.clean("cycle3")
    assert db.clusters() == {"x": 7}


def test_tags_stored_without_a_list_are_found(db):
    qmotif.load(TWO_RINGS)
    qmotif.cluster(db.uri, **OPTIONS)
    db("MATCH (e:MotifEnrichment) REMOVE e.tagged, e.taggedAsOf")
    db("MATCH (n {id: 'a'}) REMOVE n:Account")
    qmotif.cluster(db.uri, node_labels="Account", **OPTIONS)
    assert set(db.clusters()) == set("def")


@pytest.mark.parametrize("name", NAMES)
def test_any_name_stays_text(db, name):
    db("CREATE (:Bystander)")
    frame = pl.DataFrame({"source": [*"abc"], "target": [*"bca"], name: [1, 2, 3]})
    qmotif.load(frame, label=name, type=name)
    db("MATCH (n) WHERE n.id IS NOT NULL SET n[$name] = n.id", name=name)
    assert (
        db.value("MATCH (n)-[r]->() RETURN DISTINCT [labels(n)[0], type(r), keys(r)[0]]")
        == [name] * 3
    )
    options = {"relationship_types": name, "node_key": name, "time_property": name, "since": 1}
    for labels in ([], [name]):
        assert qmotif.explain(db.uri, "a", "b", node_labels=labels, **options).weight == 1
        report = qmotif.cluster(db.uri, node_labels=labels, name=name, **options, **OPTIONS).report
        assert report.pair_count == 3
    qmotif.clean(name)
    assert (
        db.value("MATCH (n) WHERE NOT n:MotifMigration|MotifSidecar|MotifLock RETURN count(n)") == 4
    )


@pytest.fixture
def hits(db, monkeypatch):
    """Calls a function, and gives the database hits of its queries, which Neo4j counts."""
    total = [0]

    def profiled(self, text, /, **parameters):
        plain = text.lstrip().startswith(("SHOW", "CREATE INDEX", "CREATE CONSTRAINT"))
        result = self._transaction.run(text if plain else "PROFILE " + text, parameters)
        rows, plans = [dict(record) for record in result], [result.consume().profile or {}]
        for plan in plans:
            total[0] += plan.get("dbHits", 0)
            plans += plan.get("children", [])
        return rows

    def measure(work):
        total[0] = 0
        db("CALL db.awaitIndexes()")
        db("CALL db.clearQueryCaches()")
        with monkeypatch.context() as patch:
            patch.setattr(Transaction, "rows", profiled)
            work()
        return total[0]

    return measure


@pytest.mark.parametrize("part", [{"node_labels": "Account"}, {"relationship_types": "TRANSFER"}])
def test_cost_follows_the_part(db, hits, part):
    qmotif.load(RINGS)
    db("UNWIND range(1, 20000) AS i CREATE (:Other {id: i})-[:KNOWS]->(:Other)")
    options = {"node_key": "id", **part}
    for work in (
        lambda: qmotif.cluster(db.uri, **options, **OPTIONS),
        lambda: qmotif.cluster(db.uri, **options, **OPTIONS),
        lambda: qmotif.explain(db.uri, "0.0", "0.1", **options),
        lambda: qmotif.around(db.uri, ["0.0"], **options),
        lambda: qmotif.load(RINGS),
        lambda: qmotif.clean("cycle3"),
    ):
        assert 0 < hits(work) < 15_000


SPELLINGS = {
    "datetime": lambda day: day,
    "local": lambda day: day.replace(tzinfo=None),
    "date": lambda day: day.date(),
    "iso": lambda day: day.isoformat(),
    "seconds": lambda day: int(day.timestamp()),
    "stamp": lambda day: int(f"{day:%Y%m%d%H%M}"),
    "text": lambda day: f"{day:%d %b %Y}",
}


@pytest.mark.parametrize("indexed", [False, True])
def test_a_period_is_filtered_in_the_database_and_means_the_same(db, hits, indexed):
    days = [datetime(2020, 1, 1, tzinfo=UTC) + timedelta(days=i) for i in range(2000)]
    options = {"time_property": "at", "since": "2024-03-01", "until": "2024-03-10", "motif": "edge"}
    db("CREATE INDEX by_time FOR ()-[r:T]-() ON (r.at)" if indexed else "RETURN 1")
    try:
        for kind, spell in SPELLINGS.items():
            db("MATCH (n:A) DETACH DELETE n")
            db(
                "CREATE (a:A) WITH a UNWIND $times AS at CREATE (a)-[:T {at: at}]->(:A)",
                times=list(map(spell, days)),
            )
            for part in ({}, {"node_labels": "A"}, {"relationship_types": "T"}):
                report = qmotif.weights(db.uri, **options, **part).report
                left_out = report.relationships_left_out
                assert (report.pair_count, left_out) == (10, {"outsidePeriod": 1990}), kind
            if indexed and kind == "datetime":
                assert (
                    hits(lambda: qmotif.weights(db.uri, relationship_types="T", **options)) < 4000
                )
    finally:
        db("DROP INDEX by_time IF EXISTS")


def test_a_tls_mismatch_is_named(db):
    with pytest.raises(InputError, match="does not speak TLS"):
        qmotif.weights(db.uri.replace("bolt", "bolt+s"))


def test_a_job_reads_behind_its_claims_bookmark(db):
    with Database() as claimer, Database() as worker:
        claimer.write("CREATE (:Other)")
        worker.follow(claimer.bookmarks)
        assert worker.bookmarks == claimer.bookmarks != []
