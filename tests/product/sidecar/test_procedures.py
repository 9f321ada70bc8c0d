import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.request import urlopen

import pytest
from neo4j.exceptions import ClientError, Neo4jError
from prometheus_client.parser import text_string_to_metric_families

import qmotif
from qmotif.local.synthetic import town_payments
from qmotif.sidecar.metrics import Metrics
from tests.support import SECRET, TWO_RINGS, eventually, groups

NODES = "MATCH (u {id: 'a'}), (v {id: 'b'}) "


@pytest.fixture
def rings(db, sidecar):
    qmotif.load(TWO_RINGS)
    return db


def test_write(rings):
    (row,) = rings("CALL qmotif.cluster.write({motif: 'cycle3', k: 2})")
    assert (row["communityCount"], row["relationshipsCreated"], row["totalWeight"]) == (2, 6, 6)
    assert (row["configuration"]["k"], row["clusters"][0]["size"]) == (2, 3)
    assert rings.job(row["jobId"])["status"] == "done"
    assert groups(rings.clusters()) == {frozenset("abc"), frozenset("def")}
    seen = "CALL qmotif.weights.write({motif: ['edge', '0.5*M1'], name: 'mix'}) YIELD jobId "
    assert rings.value(seen + "MATCH ()-[r:MOTIF {name: 'mix'}]->() RETURN sum(r.weight)") == 10


def test_stream_stats_and_estimate_store_nothing(rings):
    before = rings.snapshot()
    rows = rings(
        "CALL qmotif.cluster.stream() YIELD node, communityId RETURN node.id AS n, communityId AS c"
    )
    assert groups({row["n"]: row["c"] for row in rows}) == {frozenset("abc"), frozenset("def")}
    rows = rings("CALL qmotif.weights.stream({motif: 'M9', anchors: ['a', 'c']})")
    assert sorted((r["source"]["id"], r["target"]["id"], r["weight"]) for r in rows) == [
        ("b", "d", 1),
        ("c", "e", 1),
    ]
    assert rings("CALL qmotif.weights.stream({motif: 'M4'})") == []
    assert (
        rings.value(
            "CALL qmotif.cluster.stats({method: 'counting'}) YIELD circuitCount RETURN circuitCount"
        )
        > 0
    )
    costs = rings("CALL qmotif.estimate({motif: 'cycle3'})")
    assert [(cost["method"], cost["cheapest"]) for cost in costs][::3] == [
        ("exact", "exact"),
        ("quantum-spectral", "exact"),
    ]
    exact, grover, *_ = costs
    assert grover["timesExact"] == pytest.approx(grover["seconds"] / exact["seconds"])
    assert grover["errorRate"] == 0.001
    (row,) = rings(
        "CALL qmotif.cluster.stats({objective: 'motif-sweep', method: 'grover', backend: 'emulator'})"
    )
    assert (row["emulated"], row["guaranteeHolds"]) == (True, True)
    assert row["motifConductance"] == pytest.approx(row["conductance"])
    assert rings.snapshot() == before


def test_explain_and_around_give_graphs(rings):
    for call in (
        NODES + "CALL qmotif.explain(u, v, {})",
        NODES + "CALL qmotif.around([u], {})",
        "CALL qmotif.around('c', {nodeKey: 'id'})",
    ):
        (row,) = rings(call + " YIELD nodes, relationships RETURN nodes, relationships")
        assert {node["id"] for node in row["nodes"]} == set("abc")
        assert [link.type for link in row["relationships"]] == ["TRANSFER"] * 3


def test_explain_draws_payment_nodes(rings):
    rings(
        "MATCH (a)-[r:TRANSFER]->(b) CREATE (a)-[:SENT]->(:Tx {at: datetime()})-[:TO]->(b) DELETE r"
    )
    config = "{paymentLabel: 'Tx', timeProperty: 'at', window: duration('P1D'), until: datetime() + duration('P1D')}"
    (row,) = rings(
        f"{NODES}CALL qmotif.explain(u, v, {config}) YIELD nodes, relationships RETURN *"
    )
    assert (len(row["nodes"]), len(row["relationships"])) == (6, 6)


def test_submit_wait_jobs_and_cancel(rings):
    job = rings.submit("cluster.stats", k=2)
    (row,) = rings("CALL qmotif.wait($id)", id=job)
    assert (row["status"], row["progress"], row["report"]["communityCount"]) == ("done", 1, 2)
    assert rings("CALL qmotif.cancel($id)", id=job)[0]["status"] == "done"
    with rings.blocking("a"):
        stuck = rings.submit()
        rings.wait_until_blocked()
        eventually(lambda: rings("CALL qmotif.jobs()")[0]["stage"] == "Writing")
        assert rings("CALL qmotif.cancel($id)", id=stuck)[0]["status"] == "cancelled"
    assert rings.ended(rings.submit("cluster.stats"))["status"] == "done"
    assert [row["status"] for row in rings("CALL qmotif.jobs()")] == ["done", "cancelled", "done"]
    assert rings.pairs("triangle") == {}


def test_terminating_the_query_cancels_the_job(rings):
    def call():
        with rings.driver.session() as session:
            session.run("CALL qmotif.cluster.write()").consume()

    with rings.blocking("a"), ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(call)
        rings.wait_until_blocked()
        (row,) = rings("SHOW TRANSACTIONS WHERE currentQuery = 'CALL qmotif.cluster.write()'")
        rings("TERMINATE TRANSACTIONS $id", id=row["transactionId"])
        assert isinstance(waiting.exception(), Neo4jError)
        assert rings.value("MATCH (job:MotifJob) RETURN job.status") == "cancelled"


@pytest.mark.parametrize("before", ["SET u.seen = true", "SET u.id = u.id"])
def test_the_callers_open_writes_are_refused(rings, before):
    with pytest.raises(ClientError, match="uncommitted writes"):
        rings(f"{NODES}{before} WITH u CALL qmotif.cluster.write() YIELD jobId RETURN jobId")


def test_a_reader_cannot_queue(rings):
    with pytest.raises(ClientError, match=r"(?i)read"):
        rings.driver.execute_query("CALL qmotif.submit('cluster.write')", routing_="r")
    assert rings("CALL qmotif.jobs()") == []


@pytest.mark.parametrize(
    "call",
    [
        "cluster.stream()",
        "cluster.stats()",
        "weights.stream()",
        "counts.stream()",
        "rings.stream({top: 1})",
        "estimate()",
        "explain('a', 'b', {nodeKey: 'id'})",
        "around('a', {nodeKey: 'id'})",
        "trace('a', {nodeKey: 'id'})",
    ],
)
def test_what_changes_nothing_works_in_a_read_transaction(rings, call):
    rings(
        "MATCH (a)-[r:TRANSFER]->() SET r.amount = 900, r.time = size([c IN $all WHERE c < a.id])",
        all=[*"abcdef"],
    )
    before = rings.snapshot()
    assert rings.driver.execute_query(f"CALL qmotif.{call}", routing_="r").records
    eventually(lambda: not rings("MATCH (j:MotifJob) WHERE j.resultNodes IS NOT NULL RETURN j"))
    assert rings.snapshot() == before


@pytest.mark.parametrize(
    "call",
    ["rings.write()", "rings.stream({write: true})", "rings.review(1, {})", "sidecar.collect()"],
)
def test_a_reader_can_store_nothing(rings, call):
    before = rings.snapshot()
    with pytest.raises(ClientError, match=r"read access mode|write contradicts"):
        rings.driver.execute_query(f"CALL qmotif.{call}", routing_="r")
    assert rings.snapshot() == before


def test_a_query_may_write_what_several_calls_yield(rings):
    rings(
        "UNWIND ['a', 'e'] AS seed CALL qmotif.around(seed, {nodeKey: 'id'}) YIELD nodes "
        "UNWIND nodes AS node SET node.near = seed"
    )
    assert groups(rings.clusters("near")) == {frozenset("abc"), frozenset("def")}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("cluster.write({motiff: 'M5'})", "Unknown option 'motiff'. Did you mean 'motif'"),
        ("cluster.write({node_key: 'id'})", "Did you mean 'nodeKey'"),
        ("cluster.write({scheduler: 'tcp://elsewhere'})", "Unknown option 'scheduler'"),
        ("cluster.write({k: -1})", "option k cannot be -1"),
        ("cluster.write({k: {a: 1}})", "option k must be"),
        ("cluster.stream({write: true})", "write contradicts"),
        ("weights.write({motif: 'M55'})", "Unknown motif 'M55'"),
        ("submit('cluster.drop', {})", "Unknown task"),
        ("rings.review(1, {status: 'confirmed'})", "No ring 1 is stored"),
        ("rings.review(1, {note: 'x'})", "needs a status"),
        ("rings.review(1, {status: 'x', revision: '2'})", "revision must be a whole number"),
        ("rings.review(1, {status: 'x', quietUntil: 'May'})", "quietUntil must be a date"),
        ("rings.history(1, {nmae: 'x'})", "Unknown option 'nmae'"),
        ("wait('none')", "no job 'none'"),
        ("schedule.create('s', '61 * * * *', {})", "cron expression"),
        ("schedule.create('s', '0 2 * * *', {timeZone: 'Mars/Base'})", "Unknown timeZone"),
        ("schedule.create('s', '0 2 * * *', {motif: 'M55'})", "Unknown motif"),
        ("schedule.drop('none')", "No schedule is named"),
    ],
)
def test_a_bad_call_is_a_cypher_error_that_names_it(rings, call, message):
    with pytest.raises(ClientError, match=message):
        rings(f"CALL qmotif.{call}")


def test_jobs_from_plain_cypher(rings, sidecar):
    rings("CREATE (:MotifJob {task: 'cluster.write', motif: 'cycle3', k: 2})")
    rings("CREATE (:MotifJob {task: 'cluster.write', password: 'hunter22'}), (:MotifJob {task: 7})")
    eventually(lambda: rings.value("MATCH (job:MotifJob) RETURN count(job.finishedAt)") == 3)
    assert sorted(row["status"] for row in rings("CALL qmotif.jobs()")) == [
        "done",
        "failed",
        "failed",
    ]
    assert len(rings.pairs("cycle3")) == 6
    kept = str(rings("MATCH (job:MotifJob) RETURN properties(job)")) + sidecar.log.read_text()
    assert "hunter22" not in kept
    assert SECRET not in kept


@pytest.mark.parametrize("text", ["a`b", 'it\'s "x" y', "\\u0060) DETACH DELETE n //", "$x {y}"])
def test_names_stay_text(db, sidecar, text):
    qmotif.load(TWO_RINGS, label=text, type=text)
    db("MATCH (n)-[r]->() SET n[$key] = n.id, r[$key] = 2", key=text)
    before, quoted = db.snapshot(), "`" + text.replace("`", "``") + "`"
    config = dict.fromkeys(
        ["name", "nodeKey", "nodeLabels", "relationshipTypes", "weightProperty"], text
    )
    config |= {
        "motif": f"(a:{quoted})-[:{quoted}]->(b)-[:{quoted}]->(c)-[:{quoted}]->(a)",
        "weighting": "min",
    }
    db(
        "CALL qmotif.cluster.write($c)",
        c=config | {"writeProperty": text + "!", "clusterLabels": True},
    )
    assert set(db.pairs(text).values()) == {2}
    assert len(db.clusters(text + "!")) == 6
    qmotif.clean(text)
    assert db.snapshot() == before


def test_schedules_from_cypher_and_the_command_line(rings, cli):
    (row,) = rings(
        "CALL qmotif.schedule.create('night', '30 2 * * *', {motif: 'cycle3', timeZone: 'Asia/Tokyo'})"
    )
    assert (row["nextRun"].hour, row["lastRun"], row["configuration"]) == (
        17,
        None,
        {"motif": "cycle3"},
    )
    assert cli("schedule", "create", "noon", "0 12 * * *", "--motif", "M1", "-k", 2).status == 0
    assert "Drop it first" in cli("schedule", "create", "noon", "0 13 * * *").err
    assert [row["name"] for row in rings("CALL qmotif.schedule.list()")] == ["night", "noon"]
    rings("CALL qmotif.schedule.drop('night')")
    (listed,) = cli("schedule", "list").rows
    assert json.loads(listed["configuration"]) == {"motif": ["M1"], "k": 2}
    assert (cli("schedule", "drop", "noon").status, cli("schedule", "list").rows) == (0, [])


def test_a_missed_schedule_runs_once_and_never_overlaps(rings, sidecar):
    rings("CALL qmotif.schedule.create('yearly', '0 0 1 1 *', {motif: 'cycle3'})")
    overdue = "MATCH (s:MotifSchedule) SET s.nextRun = datetime() - duration('P5Y')"
    runs = "MATCH (job:MotifJob {task: 'cluster.write'}) RETURN collect(job.status)"
    with rings.blocking("a"):
        rings(overdue)
        rings.wait_until_blocked()
        rings(overdue)
        seen = "MATCH (s:MotifSidecar) RETURN max(s.seenAt)"
        for _ in range(2):
            last = rings.value(seen)
            eventually(lambda last=last: rings.value(seen) > last)
        assert rings.value(runs) == ["running"]
    eventually(lambda: rings.value(runs) == ["done", "done"])
    assert rings.value(
        "CALL qmotif.schedule.list() YIELD lastRun, nextRun RETURN lastRun <= datetime() < nextRun"
    )
    assert len(rings.pairs("cycle3")) == 6


def test_health_and_metrics(rings, sidecar):
    rings("CALL qmotif.cluster.stats()")
    assert json.load(urlopen(sidecar.url + "/health")) == {"status": "ok"}
    done = rb'qmotif_jobs_total{status="done"} [1-9]'
    eventually(lambda: re.search(done, urlopen(sidecar.url + "/metrics").read()))


def test_every_series_starts_at_zero():
    with closing(Metrics(0)) as metrics:
        page = urlopen(f"http://127.0.0.1:{metrics.port}/metrics").read().decode()
    values = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(page)
        for sample in family.samples or pytest.fail(f"{family.name} has no series.")
        if not sample.name.endswith("_created")
    }
    assert set(values.values()) == {0}
    assert {
        ("qmotif_jobs_total", status) for status in ("done", "failed", "queued", "abandoned")
    } <= set(values)


def test_a_metric_counts_the_rings_that_need_review(db, sidecar):
    db(
        "UNWIND [true, true, false, null] AS flag UNWIND [true, false] AS active "
        "CREATE (:MotifRing {needsReview: flag, active: active})"
    )
    eventually(
        lambda: b"qmotif_rings_needing_review 2.0" in urlopen(sidecar.url + "/metrics").read()
    )


def test_a_submitted_stream_is_fetched_once(rings):
    job = rings.submit("weights.stream", motif="cycle3")
    with pytest.raises(ClientError, match=r"is weights\.stream"):
        rings("CALL qmotif.cluster.stream({jobId: $id})", id=job)
    assert len(rings("CALL qmotif.weights.stream({jobId: $id})", id=job)) == 6
    assert "resultNodes" not in rings.job(job)
    with pytest.raises(ClientError, match="fetched already"):
        rings("CALL qmotif.weights.stream({jobId: $id})", id=job)


def test_rates_are_a_map(rings):
    rings("MATCH ()-[r:TRANSFER]->() SET r.amount = 2, r.currency = 'EUR'")
    call = "CALL qmotif.weights.stream({weighting: 'min', weightProperty: 'amount', rates: {EUR: 1.5}})"
    assert {row["weight"] for row in rings(call)} == {3}


def test_counts(rings):
    rows = rings("CALL qmotif.counts.stream({motif: ['cycle3', 'edge']})")
    assert {row["node"]["id"]: row["counts"] for row in rows}["c"] == {"cycle3": 1, "edge": 3}


def test_a_ring_row_has_what_the_python_ring_has(db, sidecar):
    qmotif.load(town_payments(people=800)[0])
    (written,) = db("CALL qmotif.rings.write({nodeKey: 'id'})")
    rows = db("CALL qmotif.rings.stream({nodeKey: 'id'})")
    expected = qmotif.rings(db.uri, node_key="id")
    assert written["services"] == [service.model_dump() for service in expected.report.services]
    assert rows
    for row, ring in zip(rows, expected.rings, strict=True):
        assert row["breakdown"] == pytest.approx(ring.breakdown)
        assert (row["needsReview"], row["status"]) == (ring.needs_review, ring.status)
        services = [node for node, role in ring.members.items() if role == "service"]
        assert [node["id"] for node in row["services"]] == services
