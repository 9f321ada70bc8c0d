import json
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from unittest.mock import ANY
from urllib.request import urlopen

import polars as pl
import pytest

import qmotif
from qmotif import InputError
from qmotif.local.synthetic import EXCHANGE, town_payments
from tests.support import ROOT, eventually

OPTIONS = {"node_key": "id", "max_expected": 0.1}
NOW = datetime.now(UTC).replace(tzinfo=None)
RINGS = """
MATCH (r:MotifRing)
RETURN properties(r) AS ring, COLLECT { MATCH (n)-[m]->(r) RETURN [n.id, m.role] } AS members
ORDER BY r.ringId"""
TO_REVIEW = (ROOT / "cypher/browser/needs_review.cypher").read_text()
CHANGES = "new grown gone returned merged split kept".split()


@pytest.fixture
def town(db):
    payments, planted = town_payments(people=800)
    qmotif.load(payments)
    return payments, planted


def stored(db):
    return {
        row["ring"]["ringId"]: row["ring"] | {"members": dict(row["members"])} for row in db(RINGS)
    }


def test_neo4j_gives_the_files_rings_also_from_payment_nodes(db, sidecar, town):
    expected = qmotif.rings(town[0], max_expected=0.1)
    rows = db("CALL qmotif.rings.stream({maxExpected: 0.1})")
    assert {frozenset(node["id"] for node in row["nodes"]) for row in rows} == {
        frozenset(ring.members) for ring in expected.rings
    }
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
    for ring in result.rings:
        assert first[ring.ring_id]["members"] == ring.members
        assert json.loads(first[ring.ring_id]["breakdown"]) == ring.breakdown
    best = {node: ring.ring_id for ring in result.rings[::-1] for node in ring.members}
    assert db.clusters() == best
    pairs = {frozenset([p.source, p.target]) for ring in result.rings for p in ring.payments}
    assert db.pairs("rings").keys() == pairs
    for path in sorted((ROOT / "cypher/browser").glob("*ring*.cypher")):
        assert db(path.read_text()), path.name
    db("MATCH (r:MotifRing {ringId: 3}) SET r.note = 'Call the branch.'")
    rest = list(first)[1:]
    report = qmotif.rings(db.uri, write=True, top=1, node_key="id").report
    assert (report.new_rings, report.gone_rings) == ([], rest)
    assert [ring_id for ring_id, ring in stored(db).items() if ring["active"]] == [1]
    report = qmotif.rings(db.uri, write=True, **OPTIONS).report
    assert (report.new_rings, report.grown_rings, report.returned_rings) == ([], [], rest)
    assert stored(db)[2]["status"] == "dismissed"
    notes = dict.fromkeys(["note", "recordedNote"], "Call the branch.")
    assert stored(db)[3] == first[3] | notes | {"revision": ANY, "changedIn": ANY}
    with pytest.raises(InputError, match="holds rings"):
        qmotif.cluster(db.uri, name="rings", write=True)
    assert "2 rings that you have judged" in qmotif.clean("rings").warnings[0]
    assert (sorted(stored(db)), db.clusters()) == ([2, 3], {})
    qmotif.clean("rings", overwrite=True)
    assert db.snapshot() == before


@pytest.fixture
def pay(db):
    """In a town that has no rings of its own, and whose payments end now."""
    payments, planted = town_payments(people=800)
    plotters = pl.col("payer").is_in(list(set().union(*planted.values()) - {EXCHANGE}))
    shift = NOW - payments["time"].max()
    qmotif.load(payments.filter(~plotters).with_columns(pl.col("time") + shift))

    def along(path, amount, days_ago):
        start = NOW - timedelta(days=days_ago)
        rows = [
            (*pair, amount - 9.5 * i, start + timedelta(hours=i))
            for i, pair in enumerate(pairwise(path))
        ]
        qmotif.load(pl.DataFrame(rows, ["payer", "payee", "amount", "time"], orient="row"))

    return along


def id_of(db, account):
    (ring_id,) = [i for i, ring in stored(db).items() if account in ring["members"]]
    return ring_id


def test_three_nights(db, sidecar, pay):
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

    config = {"task": "rings.write", "since": "now-30d", "maxExpected": 0.1}
    db("CALL qmotif.schedule.create('w', '0 0 1 1 *', $config)", config=config)
    pay("abcdefgh", 9000, 3)
    pay("stuvwxyz", 5000, 9)
    assert sorted(night()[0]) == [1, 2]
    growing, ageing = id_of(db, "a"), id_of(db, "s")
    amount = stored(db)[growing]["amount"]
    db("MATCH (r:MotifRing) SET r.status = 'dismissed', r.needsReview = false")
    assert night() == [[], [], []]
    assert db(TO_REVIEW) == []
    pay("hij", 8930, 2.7)
    pay("klmnopqk", 7000, 1)
    db("MATCH (a)-[r:TRANSFER]->() WHERE a.id >= 's' SET r.time = r.time - duration('P25D')")
    assert night() == [[3], [growing], [ageing]]
    rings = stored(db)
    assert rings[growing]["members"].keys() == set("abcdefghij")
    assert (rings[growing]["reviewedAmount"], rings[ageing]["active"]) == (amount, False)
    waiting = {row["ringId"]: (row["status"], bool(row["grownAt"])) for row in db(TO_REVIEW)}
    assert waiting == {growing: ("dismissed", True), 3: ("open", False)}
    eventually(lambda: b"qmotif_new_rings_total 3.0" in urlopen(sidecar.url + "/metrics").read())


def test_an_empty_period_and_ageing_lose_nothing(db, pay):
    pay("abcdefghijkl", 9000, 20)
    qmotif.rings(db.uri, write=True, since="now-30d", **OPTIONS)
    before, (whole,) = db.snapshot(), stored(db).values()
    later = NOW + timedelta(days=1)
    with pytest.raises(InputError, match=r"The period is empty.*Nothing was changed"):
        qmotif.rings(db.uri, write=True, since=later, **OPTIONS)
    report = qmotif.rings(db.uri, since=later, **OPTIONS).report
    assert ("The period is empty" in report.warnings[-1], report.gone_rings) == (True, [])
    assert db.snapshot() == before
    midway = NOW - timedelta(days=20) + timedelta(hours=1.5)
    (rest,) = qmotif.rings(db.uri, write=True, since=midway, **OPTIONS).rings
    whole |= dict.fromkeys(["snapshot", "surprise", "expected", "breakdown", "reason"], ANY)
    assert (len(rest.members), rest.amount, stored(db)) == (12, whole["amount"], {1: whole})
    result = qmotif.rings(db.uri, write=True, since="now-15d", **OPTIONS)
    report = result.report
    assert (report.gone_rings, report.kept_rings, report.rings_to_review) == ([], [1], 1)
    assert [(r.members, r.payments) for r in result.rings] == [(rest.members, rest.payments)]
    del whole["rank"]
    assert stored(db) == {1: whole}


def test_a_merge_keeps_every_verdict_and_a_shared_service_merges_nothing(db, pay):
    pay("abcdefghij", 9000, 3)
    pay([*"klmnopq", EXCHANGE], 8900, 2.58)
    pay([*"stuvwxyz", EXCHANGE], 8900, 2.6)
    options = OPTIONS | {"services": [EXCHANGE]}
    qmotif.rings(db.uri, write=True, **options)
    dismissed, joined, apart = (id_of(db, account) for account in "aks")
    assert len({dismissed, joined, apart}) == 3
    db(
        "MATCH (r:MotifRing {ringId: $id}) SET r.status = 'dismissed', r.note = 'Wages.'",
        id=dismissed,
    )
    db("MATCH (r:MotifRing) REMOVE r.needsReview")
    pay("jk", 8910, 2.62)
    before = db.snapshot()
    preview = qmotif.rings(db.uri, **options)
    assert db.snapshot() == before
    result = qmotif.rings(db.uri, write=True, **options)
    assert (result.report.merged_rings, result.report.gone_rings) == ([dismissed], [])
    for rings in (preview.rings, result.rings, qmotif.rings(db.uri, **options).rings):
        assert {r.ring_id: (r.status, r.needs_review, r.news) for r in rings} == {
            joined: ("open", True, "grown"),
            apart: ("open", False, None),
        }
    old = stored(db)[dismissed]
    assert (old["active"], old["mergedInto"]) == (False, joined)
    (row,) = db(TO_REVIEW)
    assert row["mergedVerdicts"] == [{"ringId": dismissed, "status": "dismissed", "note": "Wages."}]
    qmotif.clean("rings")
    assert [ring.get("mergedInto") for ring in stored(db).values()] == [None]


def test_payments_that_touch_no_ring_raise_nothing_even_at_the_cut(db, town):
    """`expected` rises with some such payments and falls with others, so both sides are tried."""
    surprise = qmotif.rings(town[0], max_expected=10).rings[-1].surprise
    cuts = {"inside": 10 ** (1e-9 - surprise), "outside": 10 ** (-1e-9 - surprise)}

    def night(name):
        result = qmotif.rings(db.uri, write=True, name=name, node_key="id", max_expected=cuts[name])
        return {ring.ring_id for ring in result.rings}, result.report.grown_rings

    first = {name: night(name) for name in cuts}
    assert len(first["inside"][0]) > len(first["outside"][0])
    middle = town[0]["time"].median()
    rows = [(f"p{i}", f"q{i}", 20.0 + i, middle + timedelta(days=i)) for i in range(5)]
    qmotif.load(pl.DataFrame(rows, town[0].columns, orient="row"))
    assert {name: night(name) for name in cuts} == first


@pytest.mark.parametrize("name", ["near", "sarafu"])
def test_nights_on_real_payments(db, data, name):
    def night(**options):
        result = qmotif.rings(db.uri, write=True, node_key="id", **options)
        changes = {kind: getattr(result.report, f"{kind}_rings") for kind in CHANGES}
        return result.rings, {kind: ids for kind, ids in changes.items() if ids}

    def pay(*rows):
        qmotif.load(pl.DataFrame(rows, payments.columns, orient="row"))

    ids = dict.fromkeys(["source", "target"], pl.String)
    payments = pl.read_csv(data / f"real/{name}.csv.gz", columns=range(4), schema_overrides=ids)
    qmotif.load(payments)
    rings, _ = night()
    db("MATCH (r:MotifRing) SET r.status = 'dismissed', r.note = 'Seen.', r.needsReview = false")

    members = {node for ring in rings for node in ring.members}
    others, end = sorted(set(payments["source"]) - members), payments["time"].max()
    pay(*((others[i], others[-i], 120.0 * i, end + 600 * i) for i in range(1, 6)))
    assert night()[1] == {}

    ring = max(rings, key=lambda ring: ring.amount)
    last = max(
        (p for p in ring.payments if ring.members[p.target] == "destination"),
        key=lambda payment: payment.amount,
    )
    path = pairwise([last.target, "x", "y", "z"])
    pay(*((*pair, last.amount, int(last.time) + 60 * i) for i, pair in enumerate(path, 1)))
    night()
    (queued,) = db(TO_REVIEW)
    grown, holder = stored(db)[ring.ring_id], queued["ringId"]
    assert (grown["status"], grown["reviewedAmount"]) == ("dismissed", ring.amount)
    # The one ring in the queue shows the analyst the new payments, and the case that they continue.
    assert stored(db)[holder]["members"].keys() >= {last.target, "x", "y", "z"}
    verdicts = [queued, *queued["mergedVerdicts"]]
    assert [v["status"] for v in verdicts if v["ringId"] == ring.ring_id] == ["dismissed"]
    alert = qmotif.history(db.uri, holder)[-1]
    assert (alert.event, {p.target for p in alert.payments} >= set("xyz")) == ("alert", True)
    _, verdict, *_ = qmotif.history(db.uri, ring.ring_id)
    assert (verdict.note, verdict.amount) == ("Seen.", ring.amount)
    assert len(verdict.payments) == len(ring.payments)

    changes = night(since=end - 86_400)[1]
    assert holder not in changes["gone"]
    assert holder in [row["ringId"] for row in db(TO_REVIEW)]
    assert set(night()[1]["returned"]) >= set(changes["gone"]), {
        ring_id: (ring["expected"], ring.get("mergedInto")) for ring_id, ring in stored(db).items()
    }
    assert {stored(db)[ring.ring_id]["note"] for ring in rings} == {"Seen."}
