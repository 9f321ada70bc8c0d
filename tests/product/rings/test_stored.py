from datetime import UTC, datetime, timedelta
from itertools import pairwise
from urllib.request import urlopen

import polars as pl
import pytest

import qmotif
from qmotif import InputError
from qmotif.local.synthetic import town_payments
from tests.support import ROOT, eventually

OPTIONS = {"node_key": "id", "max_expected": 0.001}
RINGS = "MATCH (r:MotifRing) RETURN properties(r) AS ring, COLLECT { MATCH (n)-->(r) RETURN n.id } AS members"


@pytest.fixture
def town(db):
    payments, planted = town_payments(people=800)
    qmotif.load(payments)
    return payments, planted


def stored(db):
    return {
        row["ring"]["ringId"]: row["ring"] | {"members": set(row["members"])} for row in db(RINGS)
    }


def test_neo4j_gives_the_files_rings_also_from_payment_nodes(db, sidecar, town):
    expected = qmotif.rings(town[0], max_expected=0.001)
    rows = db("CALL qmotif.rings.stream({maxExpected: 0.001})")
    assert {frozenset(node["id"] for node in row["nodes"]) for row in rows} == set(
        map(frozenset, town[1].values())
    )
    assert sorted(len(row["relationships"]) for row in rows) == sorted(
        len(r.payments) for r in expected.rings
    )
    assert qmotif.rings(db.uri, **OPTIONS).to_frame().equals(expected.to_frame())
    db(
        "MATCH (a)-[r:TRANSFER]->(b) CREATE (a)-[:SENT]->(t:Tx)-[:TO]->(b) SET t = properties(r) DELETE r"
    )
    found = qmotif.rings(db.uri, payment_label="Tx", **OPTIONS)
    assert found.to_frame().equals(expected.to_frame())
    assert len(found.rings[0].payments[0].element_ids) == 3


def test_verdicts_outlive_reruns_and_clean(db, town):
    before = db.snapshot()
    result = qmotif.rings(db.uri, write=True, **OPTIONS)
    first = stored(db)
    assert {ring["typology"]: ring["members"] for ring in first.values()} == town[1]
    assert db.clusters() == {node: ring.ring_id for ring in result.rings for node in ring.members}
    assert len(db.pairs("rings")) == sum(len(ring.payments) for ring in result.rings)
    for path in (ROOT / "cypher/browser").glob("*ring*.cypher"):
        assert db(path.read_text()), path.name
    db("MATCH (r:MotifRing {ringId: 3}) SET r.note = 'Call the branch.'")
    report = qmotif.rings(db.uri, write=True, top=1, node_key="id").report
    assert (report.new_rings, report.gone_rings) == ([], [2, 3, 4, 5, 6, 7])
    assert {i: ring["active"] for i, ring in stored(db).items()} == {1: True, 2: False, 3: False}
    report = qmotif.rings(db.uri, write=True, **OPTIONS).report
    assert (report.new_rings, report.grown_rings) == ([8, 9, 10, 11], [])
    assert (stored(db)[2]["status"], stored(db)[3]) == (
        "dismissed",
        first[3] | {"note": "Call the branch."},
    )
    with pytest.raises(InputError, match="holds rings"):
        qmotif.cluster(db.uri, name="rings", write=True)
    assert "2 rings that you have judged" in qmotif.clean("rings").warnings[0]
    assert (sorted(stored(db)), db.clusters()) == ([2, 3], {})
    qmotif.clean("rings", overwrite=True)
    assert db.snapshot() == before


def test_three_nights(db, sidecar):
    now = datetime.now(UTC).replace(tzinfo=None)
    payments, planted = town_payments(people=800)
    plotters = pl.col("payer").is_in(list(set().union(*planted.values())))
    qmotif.load(
        payments.filter(~plotters).with_columns(pl.col("time") + (now - payments["time"].max()))
    )

    def pay(path, amount, days_ago):
        start = now - timedelta(days=days_ago)
        rows = [
            (*pair, amount - 9.5 * i, start + timedelta(hours=i))
            for i, pair in enumerate(pairwise(path))
        ]
        qmotif.load(pl.DataFrame(rows, ["payer", "payee", "amount", "time"], orient="row"))

    def night():
        last = db.value("MATCH (s:MotifSchedule) SET s.nextRun = datetime() RETURN s.lastJobId")
        job = eventually(
            lambda: db(
                "MATCH (s:MotifSchedule) WHERE s.lastJobId <> $last RETURN s.lastJobId AS id",
                last=last or "",
            )
        )
        report = db.value("CALL qmotif.wait($id) YIELD report RETURN report", id=job[0]["id"])
        return [report[key] for key in ("newRings", "grownRings", "goneRings")]

    db(
        "CALL qmotif.schedule.create('w', '0 0 1 1 *', {task: 'rings.write', since: 'now-30d', maxExpected: 0.0001})"
    )
    pay("abcdef", 9000, 3)
    pay("uvwxyz", 5000, 9)
    assert sorted(night()[0]) == [1, 2]
    ids = {min(ring["members"]): ring_id for ring_id, ring in stored(db).items()}
    db("MATCH (r:MotifRing) SET r.status = 'dismissed'")
    assert night() == [[], [], []]
    pay("fgh", 8950, 2.7)
    pay("mnopqm", 7000, 1)
    db("MATCH (a)-[r:TRANSFER]->() WHERE a.id >= 'u' SET r.time = r.time - duration('P25D')")
    assert night() == [[3], [ids["a"]], [ids["u"]]]
    rings = stored(db)
    assert (rings[ids["a"]]["members"], rings[ids["a"]]["status"]) == (set("abcdefgh"), "dismissed")
    assert (rings[ids["u"]]["active"], rings[3]["status"]) == (False, "open")
    eventually(lambda: b"qmotif_new_rings_total 3.0" in urlopen(sidecar.url + "/metrics").read())
