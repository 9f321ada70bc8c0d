from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest

import qmotif
from qmotif import InputError
from qmotif.config.times import duration_seconds
from qmotif.database import migrations
from qmotif.database.connection import Database
from qmotif.local.server import free_port
from tests.planted import payment_network
from tests.support import TWO_RINGS

RING = "CREATE (a:Account {id: 'a'})-[:T {at: %s}]->(:Account {id: 'b'})-[:T {at: %s}]->(:Account {id: 'c'})-[:T {at: %s}]->(a)"
TIMED = {
    "motif": "cycle3",
    "time_property": "time",
    "window": "P3D",
    "weighting": "min",
    "weight_property": "amount",
}


def test_a_loaded_file_gives_the_files_result_in_any_order_and_page_size(db, write, monkeypatch):
    monkeypatch.setattr("qmotif.sources.neo4j.source._PAGE", 100)
    monkeypatch.setattr("qmotif.sources.neo4j.nodes._PAGE", 70)
    payments, _ = payment_network()
    path = write(payments.write_csv())
    db(
        "UNWIND $ids AS id CREATE (:Account {id: id})",
        ids=payments["payer"].unique().shuffle(1).to_list(),
    )
    qmotif.load(write(payments.sample(fraction=1, shuffle=True, seed=1).write_csv(), "mixed.csv"))
    for options in ({"motif": "M9", "k": 5}, TIMED):
        ours, theirs = (
            qmotif.cluster(db.uri, node_key="id", **options),
            qmotif.cluster(path, **options),
        )
        assert ours.to_dict() == theirs.to_dict()
        assert ours.weights.to_dict() == theirs.weights.to_dict() != {}


def test_loading_twice_adds_only_what_is_new(db, write):
    text = "from;to;amount;day;code\n007;7;1,50;31.01.2024;01\n007;7;1,50;31.01.2024;01\n"
    assert qmotif.load(write(text))[:3] == (2, 2, 0)
    assert qmotif.load(write(text + "007;7;2,50;31.01.2024;\n"))[:3] == (0, 1, 2)
    assert qmotif.load(write(text), append=True)[:3] == (0, 2, 0)
    row = db.value(
        "MATCH ({id: '007'})-[r:TRANSFER]->({id: '7'}) RETURN [r.amount, r.day.month, r.code] ORDER BY r.amount LIMIT 1"
    )
    assert row == [1.5, 1, "01"]


def test_types_labels_loops_and_parallels(db):
    db(
        "CREATE (a:Account:Vip {id: 1})-[:PAYS]->(m:Merchant {id: 'm'})<-[:PAYS]-(b:Account {id: 2}), "
        "(a)-[:PAYS]->(m), (a)-[:RATES]->(m), (m)-[:REFUNDS]->(a), (a)-[:PAYS]->(a), (a)-[:KNOWS]->(b), "
        "(:Account {id: 3})-[:RATES]->(m), (:MotifJob {status: 'done'}), (:Loner)"
    )
    typed = {"motif": "(a:Account)-[:PAYS]->(m:Merchant)<-[:PAYS]-(b:Account)", "anchors": "a,b"}
    assert qmotif.weights(db.uri, node_key="id", **typed).to_dict() == {(1, 2): 1}
    report = qmotif.weights(db.uri).report
    assert (report.node_count, report.relationship_count, report.pair_count) == (5, 8, 3)
    assert (report.self_loops_dropped, report.parallel_relationships_merged) == (1, 3)
    assert (
        qmotif.weights(db.uri, motif="edge", node_labels=["Account", "Vip"]).report.pair_count == 1
    )
    assert (
        qmotif.weights(db.uri, motif="edge", relationship_types="RATES,KNOWS").report.pair_count
        == 3
    )
    qmotif.cluster(db.uri, node_key="id", write=True)
    assert set(db.clusters()) == {1, 2, "m"}


@pytest.mark.parametrize(
    "times",
    [
        (
            "date('2024-01-01')",
            "localdatetime('2024-01-02T05:00')",
            "datetime('2024-01-03T02:00+02:00')",
        ),
        ("'2024-01-01'", "1704153600", "'2024-01-03T00:00:00Z'"),
    ],
)
def test_temporal_types_text_and_epochs_mix(db, times):
    db(RING % times)
    counts = [
        qmotif.weights(db.uri, time_property="at", window=w).report.pair_count
        for w in ("48h", "47h59m")
    ]
    assert counts == [3, 0]


def test_a_bad_time_is_named_or_skipped(db):
    db(RING % ("null", "'soon'", "duration('P1D')"))
    options = {"time_property": "at", "window": 1, "node_key": "id"}
    with pytest.raises(
        InputError, match=r"3 rows have .* time in 'at', such as .* from '.' to '.'"
    ):
        qmotif.weights(db.uri, **options)
    with pytest.raises(InputError, match="would leave out 3 of 3"):
        qmotif.weights(db.uri, skip_invalid=True, **options)
    db("MATCH (a)-->(b) CREATE (a)-[:T {at: 1}]->(b)")
    report = qmotif.weights(db.uri, skip_invalid=True, **options).report
    assert report.relationships_left_out == {"invalid": 3}


def test_payments_as_nodes(db):
    payments, rings = payment_network()
    qmotif.load(payments)
    db(
        "MATCH (a)-[r:TRANSFER]->(b) CREATE (a)-[:SENT]->(t:Tx)-[:TO]->(b) SET t = properties(r) DELETE r"
    )
    options = {"payment_label": "Tx", "node_key": "id", **TIMED}
    weights = qmotif.weights(db.uri, **options).to_dict()
    assert weights == qmotif.weights(payments, **TIMED).to_dict()
    pair, weight = next(iter(weights.items()))
    assert qmotif.explain(db.uri, *pair, **options).weight == pytest.approx(weight)
    local = qmotif.around(db.uri, [min(rings[0])], **options)
    assert set(local.nodes) == rings[0]
    assert local.nodes_read < 100


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ("REMOVE n.id", {"node_key": "id"}, "'id' is missing on 1 of"),
        ("SET n.id = 'b'", {"node_key": "id"}, "repeated: 'b' .* 2 nodes"),
        ("SET n.id = 7 CREATE (n)-[:T]->({id: '7'})", {"node_key": "id"}, "repeated"),
        ("RETURN n", {"node_key": "idd"}, "no property 'idd' for nodeKey. Did you mean 'id'"),
        ("RETURN n", {"node_labels": "Acount"}, "no label 'Acount'. Did you mean 'Account'"),
        ("RETURN n", {"motif": "(a)-[:PAID]->(b)"}, "no relationship type 'PAID'"),
        ("RETURN n", {"relationship_types": "MOTIF"}, "never input"),
        ("MATCH ()-[r]->() DELETE r", {}, "graph is empty"),
    ],
)
def test_bad_input_writes_nothing(db, change, options, message):
    qmotif.load(TWO_RINGS)
    db(f"MATCH (n {{id: 'a'}}) {change}")
    before = db.snapshot()
    with pytest.raises(InputError, match=message):
        qmotif.cluster(db.uri, write=True, **options)
    assert db.snapshot() == before


def test_connection_problems_are_named_without_the_password(db, cli, monkeypatch):
    assert "No Neo4j server answers" in cli("weights", f"bolt://localhost:{free_port()}").err
    assert "secret" not in cli("weights", db.uri.replace("//", "//neo4j:secret@")).err
    monkeypatch.setenv("NEO4J_DATABASE", "elsewhere")
    assert "no database 'elsewhere'" in cli("weights", db.uri).err
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-password")
    status, _, said = cli("weights", db.uri)
    assert (status, "refused the user name or password" in said, "not-the" in said) == (
        2,
        True,
        False,
    )


@pytest.fixture
def unmigrated(db):
    db("MATCH (m:MotifMigration) DELETE m")
    for row in db("SHOW CONSTRAINTS YIELD name"):
        db("DROP CONSTRAINT $name", name=row["name"])
    yield db
    db("MATCH (m:MotifMigration) DELETE m")
    with Database.connect() as database:
        migrations.migrate(database)


def test_migrations_are_safe_twice_and_side_by_side(unmigrated, cli):
    with Database.connect() as database, ThreadPoolExecutor(4) as pool:
        list(pool.map(migrations.migrate, [database] * 4))
    assert unmigrated.value(
        "MATCH (m:MotifMigration) WITH m ORDER BY m.version RETURN collect(m.version)"
    ) == [1, 2, 3, 4, 5]
    assert len(unmigrated("SHOW CONSTRAINTS")) == 10
    assert cli("migrate").err == "The database is up to date.\n"


@pytest.mark.parametrize(("version", "message"), [(99, "newer qmotif"), (1, "checksum")])
def test_an_unknown_format_is_refused_untouched(unmigrated, cli, version, message):
    qmotif.load(TWO_RINGS)
    unmigrated("CREATE (:MotifMigration {version: $version, checksum: 'x'})", version=version)
    before = unmigrated.snapshot()
    for command in (["migrate"], ["cluster", unmigrated.uri, "--write"], ["clean", "--name", "x"]):
        ran = cli(*command)
        assert (ran.status, message in ran.err) == (1, True)
    assert (unmigrated.snapshot(), unmigrated("SHOW CONSTRAINTS")) == (before, [])


def pairs(db, **options):
    found = qmotif.weights(db.uri, node_key="id", **{"motif": "cycle3"} | options).to_dict()
    return {"".join(pair): weight for pair, weight in found.items()}


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("at", ["20240130", "20240201", "20240203"], {"window": "4d"}),
        ("at", ["202401312350", "202402010010", "202402010020"], {"window": "30m"}),
        ("at", ["1706711400", "1706711460000", "1706711520"], {"window": "2m"}),
        (
            "at",
            ["2024-01-31 09:00 EST", "2024-01-31 14:30 UTC", "2024-01-31 16:00 CET"],
            {"window": "1h"},
        ),
        (
            "day,clock",
            ["31/01/2024,23:50", "01/02/2024,00:10", "01/02/2024,00:20"],
            {"window": "30m"},
        ),
        ("day,clock", ["20240131,235000", "20240201,001000", "20240201,002000"], {"window": "30m"}),
    ],
)
def test_times_mean_the_same_from_a_file_a_frame_and_neo4j(db, write, header, cells, options):
    rows = map(",".join, zip("abc", "bca", cells, strict=True))
    path = write("\n".join([f"from,to,{header}", *rows]))
    qmotif.load(path)
    longest = duration_seconds(options["window"])
    for source in (path, pl.read_csv(path), db.uri):
        counts = [
            qmotif.weights(
                source, time_property=header.replace(",", "+"), window=f"{seconds}s"
            ).report.pair_count
            for seconds in (longest, longest - 1)
        ]
        assert counts == [3, 0]


def test_a_date_and_milliseconds_are_in_order(db):
    db(RING % ("datetime('2024-05-01T08:00Z')", 1714554000000, "datetime('2024-05-01T10:00Z')"))
    assert len(pairs(db, time_property="at", ordered=True)) == 3


def test_currencies_outlive_loading(db, write):
    qmotif.load(write("from,to,amount\na,b,$10\nb,c,$20\n"))
    qmotif.load(write("from,to,amount\nc,a,€4\n"))
    options = {"weighting": "min", "weight_property": "amount"}
    assert "several currencies" in qmotif.weights(db.uri, **options).report.warnings[0]
    assert pairs(db, rates=["USD=1", "EUR=2"], **options)["ab"] == 8


def test_an_address_in_another_case_is_the_loaded_node(db):
    address = "0x" + "ab" * 20
    qmotif.load([(address, "b")])
    assert qmotif.load([("0x" + "AB" * 20, "b")])[:3] == (0, 0, 1)


def test_a_payment_node_counts_once_in_any_direction(db):
    qmotif.load([("a", "b"), ("b", "c"), ("c", "a")])
    db(
        "MATCH (a)-[r]->(b) CREATE (a)<-[:BY]-(t:Tx {amount: 7})-[:FOR]->(b), (a)<-[:BY]-(t) DELETE r"
    )
    options = {"payment_label": "Tx", "weighting": "min", "weight_property": "amount"}
    with pytest.raises(InputError, match="paymentFrom and paymentTo"):
        pairs(db, **options)
    assert set(pairs(db, payment_from="BY", payment_to="FOR", **options).values()) == {7}
    db("MATCH (t)-[r:BY]->(a) CREATE (a)-[:IN]->(t) DELETE r")
    assert set(pairs(db, **options).values()) == {7}


def test_only_nodes_in_the_result_need_the_key(db):
    db(
        "CREATE (a:Client {id: 'a'})-[:HAS]->(p:Phone)<-[:HAS]-(b:Client {id: 'b'}), "
        "(a)-[:HAS]->(:Mail)<-[:HAS]-(b)"
    )
    options = {"motif": "(a:Client)-->(x)<--(b:Client)", "anchors": "a,b"}
    assert pairs(db, **options) == {"ab": 2}
    result = qmotif.cluster(db.uri, node_key="id", unmatched="singleton", write=True, **options)
    assert result.to_dict() == db.clusters() == {"a": 0, "b": 0}
    assert qmotif.explain(db.uri, "a", "b", node_key="id", **options).weight == 2
