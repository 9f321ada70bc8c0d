"""Neo4j's banking model, where a payment is a node, with no option that says so."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from neo4j.exceptions import ClientError

import qmotif
from qmotif import InputError
from tests.support import ROOT

START = datetime(2024, 1, 1, tzinfo=UTC)
CYCLES = ["abcdefga", "stuvwxys"]


def bank_payments():
    """Two cycles of large sums among quiet accounts, and small payments among others."""
    random = np.random.default_rng(0)
    rows = [
        (
            f"N{a}",
            f"N{(a + b) % 150}",
            round(random.uniform(5, 90), 2),
            int(random.integers(90 * 1440)),
        )
        for a, b in random.integers(1, 150, (700, 2))
    ]
    for day, path in enumerate(CYCLES, start=30):
        rows += [
            (*p, 300.0 * day - 10 * n, 1440 * day + 20 * n) for n, p in enumerate(pairwise(path))
        ]
    rows = [(f"T{n}", *row[:3], START + timedelta(minutes=row[3])) for n, row in enumerate(rows)]
    return pl.DataFrame(rows, ["txn_id", "payer", "payee", "value", "time"], orient="row")


@pytest.fixture
def payments(db, write):
    owners = write("owner,account\nC1,a\nC1,s\nC2,b\n", "owners.csv")
    qmotif.load(frame := bank_payments(), payment_label="Transaction", owners_file=owners)
    return frame


def test_load_writes_the_model_once(db, payments):
    (row,) = db(
        "MATCH (c:Customer)-[:HAS_ACCOUNT]->(:Account {accountNumber: 'a'})-[:PERFORMS]->(t:Transaction)"
        "-[:BENEFITS_TO]->(b:Account) RETURN c.customerId, b.accountNumber, t.transactionId, t.amount, t.date"
    )
    assert list(row.values()) == ["C1", "b", "T700", 9000, START + timedelta(days=30)]
    assert qmotif.load(payments, payment_label="Transaction")[:3] == (0, 0, len(payments))
    unnumbered = pl.DataFrame({"payer": ["p", "p"], "payee": ["q", "q"], "amount": [5, 5]})
    for created in (2, 0):
        assert qmotif.load(unnumbered, payment_label="Tx").relationships_created == created
    assert db.value("MATCH (t:Tx) RETURN count(DISTINCT t.transactionId)") == 2


def test_it_is_recognised_and_unrelated_nodes_change_no_score(db, payments):
    expected = qmotif.rings(payments, top=5)
    db(
        "MATCH (t:Transaction) CREATE (:Session {at: 1})-[:MADE]->(t)-[:IMPLIED]->(:Movement {amount: 1}) "
        "WITH count(*) AS done MATCH (a:Account) CREATE (a)-[:IS_HOSTED]->(:Country), (:Account)"
    )
    for options in ({}, {"payment_label": "Transaction", "node_key": "accountNumber"}):
        found = qmotif.rings(db.uri, top=5, **options)
        assert found.to_frame().equals(expected.to_frame())
        assert found.report.node_count == expected.report.node_count
    notes = " ".join(qmotif.rings(db.uri).report.reading_notes)
    assert "(:Account)-[:PERFORMS]->(:Transaction)-[:BENEFITS_TO]->(:Account)" in notes
    assert "Accounts go by accountNumber" in notes
    db("MATCH (:Transaction {transactionId: 'T5'})-[r:BENEFITS_TO]->() DELETE r")
    assert "Transaction nodes that were left out" in " ".join(qmotif.rings(db.uri).report.warnings)


def test_links_without_amounts_are_no_payments(db):
    qmotif.load(payments := bank_payments())
    db("MATCH (a:Account) CREATE (:Customer)-[:HAS_ACCOUNT]->(a)")
    found = qmotif.rings(db.uri, node_key="id", top=5)
    assert found.to_frame().equals(qmotif.rings(payments, top=5).to_frame())
    assert "Left out, with no amounts: the HAS_ACCOUNT" in found.report.reading_notes[0]


def test_a_doubt_is_refused_with_the_call_to_make(db, payments):
    db(
        "MATCH (a {accountNumber: 'a'}), (b {accountNumber: 'b'}) CREATE (a)-[:TOTAL {amount: 5}]->(b)"
    )
    with pytest.raises(
        InputError, match=r"paymentLabel: 'Transaction'.*relationshipTypes: \['TOTAL'\]"
    ):
        qmotif.rings(db.uri)
    assert qmotif.rings(db.uri, relationship_types="TOTAL").report.relationship_count == 1
    db("MATCH ()-[r:TOTAL]->() DELETE r")
    db("MATCH (a)-[r:PERFORMS]->(t) CREATE (t)-[:FROM]->(a) DELETE r")
    with pytest.raises(InputError, match=r"paymentFrom: \['FROM'\], paymentTo: \['BENEFITS_TO'\]"):
        qmotif.rings(db.uri)


def test_an_analysts_day_in_cypher(db, sidecar, payments):
    def read(text):
        return [dict(row) for row in db.driver.execute_query(text, routing_="r").records]

    db("CALL qmotif.cluster.write({motif: 'cycle3', k: 40, paymentLabel: 'Transaction'})")
    db("CALL qmotif.rings.write({top: 2})")
    rows = read("CALL qmotif.rings.stream({top: 2})")
    assert {frozenset(a["accountNumber"] for a in row["accounts"]) for row in rows} == {
        frozenset(path) for path in CYCLES
    }
    first = rows[0]
    assert [len(first[column]) for column in ("accounts", "payments", "nodes")] == [7, 7, 14]
    assert first["surprise"] == qmotif.rings(db.uri, top=2).rings[0].surprise
    verdict = {"status": "dismissed", "by": "desk 1", "revision": first["revision"]}
    db("CALL qmotif.rings.review(1, $v)", v=verdict | {"quietUntil": "2999-01-31"})
    with pytest.raises(ClientError, match="is stale"):
        db("CALL qmotif.rings.review(1, $v)", v=verdict | {"status": "confirmed"})
    alert, judged = read("CALL qmotif.rings.history(1)")
    assert (alert["event"], judged["status"], judged["by"]) == ("alert", "dismissed", "desk 1")
    assert judged["quietUntil"] == qmotif.history(db.uri, 1)[1].quiet_until
    own = payments.filter(pl.col("payer").is_in(judged["accounts"]))
    columns = ["id", "source", "target", "amount", "time"]
    assert [tuple(p[key] for key in columns) for p in judged["payments"]] == own.rows()
    listed = read("CALL qmotif.rings.list()")
    assert [(row["status"], len(row["accounts"])) for row in listed] == [
        ("dismissed", 7),
        ("open", 7),
    ]

    qmotif.review(db.uri, 1, "open")
    queries = sorted((ROOT / "cypher/browser").glob("*.cypher"))
    assert [path.name for path in queries if not db(path.read_text())] == []


def test_a_trace_starts_from_a_payment_or_a_customer(db, sidecar, payments, cli):
    def traced(start):
        rows = db(
            f"{start} CALL qmotif.trace([start]) YIELD node, hops RETURN node.accountNumber AS n, hops"
        )
        return {row["n"]: row["hops"] for row in rows}

    one = {name: hops for hops, name in enumerate("cdefga")}
    assert traced("MATCH (start:Transaction {transactionId: 'T702'})") == one
    assert traced("WITH 'T702' AS start") == one
    both = traced("MATCH (start:Customer {customerId: 'C1'})")
    assert (both.keys(), both["a"], both["s"]) == (set("".join(CYCLES)), 0, 0)
    assert traced("WITH 'C1' AS start") == both
    ran = cli("trace", db.uri, "--from-payment", "T702")
    assert "Traced the 8,980.00 that c paid in the payment that you named" in ran.err
    assert (
        "No payment that counts is called 'T9999'"
        in cli("trace", db.uri, "--from-payment", "T9999").err
    )
    assert "not among those that count" in cli("trace", db.uri, "T702", "--since", "2024-03-01").err
    db("MATCH (c:Customer {customerId: 'C2'}), (a {accountNumber: 'a'}) SET c:Bad, a:Ours")
    bank = {"owner_relationship": "HAS_ACCOUNT", "watch_labels": "Bad", "internal_label": "Ours"}
    reached = {a.node: a for a in qmotif.trace(db.uri, "C1", **bank).accounts}
    assert (reached["b"].owner, reached["b"].watched, reached["b"].unseen) == ("C2", True, 10)
    for direction in ("forward", "backward"):
        options = {"from_payment": ["T3", "T702"], "direction": direction}
        expected = qmotif.trace(payments, **options).to_frame()
        assert qmotif.trace(db.uri, **options).to_frame().equals(expected)
