"""The monitor's rules under random nights, verdicts, archiving and writes that break off.

The rings are fed to it directly, so nothing here depends on how they are found.
"""

import json
import random
import re
from datetime import UTC, datetime, timedelta

import networkx as nx
import numpy as np
import polars as pl
import pytest
from playwright.sync_api import sync_playwright

import qmotif
from qmotif import InputError
from qmotif.database.connection import UnavailableError
from qmotif.monitor import writing
from qmotif.monitor.night import Night
from qmotif.monitor.quiet import MARKED
from quantum_core.flows.rings import FlowRing
from tests.support import chromium

START = datetime(2024, 1, 1, tzinfo=UTC)
LARGE, PERIOD = 1000, 6
PAY = """
UNWIND $rows AS row
MERGE (a:Account {accountNumber: row[1]}) MERGE (b:Account {accountNumber: row[2]})
CREATE (a)-[:PERFORMS]->(:Transaction {transactionId: row[0], amount: row[3], date: row[4]})-[:BENEFITS_TO]->(b)"""
GRAPH = """
MATCH (ring:MotifRing)
RETURN ring.ringId AS id, COLLECT { MATCH (a)-[:MOTIF_MEMBER]->(ring) RETURN a.accountNumber } AS members,
       COLLECT { MATCH (t:Transaction) WHERE elementId(t) IN ring.paymentIds RETURN t.transactionId } AS paid"""


class Killed(BaseException):
    """Nothing in the product catches it, as nothing would a kill."""


class Bank:
    """A graph in the banking model, and what must be true of its monitor."""

    def __init__(self, db, monkeypatch, seed=0):
        self.db, self.patch, self.choose = db, monkeypatch, random.Random(seed)
        self.day, self.wobble = 0, 0
        self.ledger, self.archived, self.ends = {}, [], []
        choose = Night.choose
        monkeypatch.setattr(Night, "choose", lambda night, _: choose(night, self.find(night)))

    def find(self, night):
        """The groups of large payments, of which a few are overlooked."""
        graph, links = night._network.graph, nx.MultiGraph()
        for row in np.flatnonzero(graph.amounts >= LARGE):
            if self.choose.random() >= self.wobble:
                links.add_edge(graph.sources[row], graph.targets[row], row=row)
        parts = (
            links.subgraph(nodes).edges(data="row") for nodes in nx.connected_components(links)
        )
        groups = [sorted((row for *_, row in part), key=lambda r: graph.times[r]) for part in parts]
        groups.sort(key=len, reverse=True)
        return [FlowRing("network", 3.0 + len(g), np.array(g)) for g in groups if len(g) > 1]

    def pay(self, *path, amount=5000.0):
        rows = []
        for payer, payee in nx.utils.pairwise(path):
            number = len(self.ledger)
            time = START + timedelta(days=self.day, minutes=number)
            rows.append((f"T{number}", payer, payee, amount, time))
            self.ledger[f"T{number}"] = rows[-1]
        self.db(PAY, rows=rows)

    def night(self, **options):
        self.pay(f"shop{self.day}", "till", amount=7.0)
        self.day += 1
        since = START + timedelta(days=self.day - PERIOD)
        return qmotif.rings(self.db.uri, write=True, since=since, **options)

    def fresh(self, count):
        return [f"A{len(self.ledger)}.{n}" for n in range(count)]

    def launder(self):
        """Begins a chain, goes on with one, or joins two."""
        start = self.choose.sample(
            self.ends[-4:], min(len(self.ends), self.choose.choice([0, 1, 1, 2]))
        )
        path = start if start[1:] else start + self.fresh(self.choose.randint(2, 4))
        self.pay(*path, amount=float(self.choose.randint(LARGE, 9 * LARGE)))
        self.ends.append(path[-1])

    def archive(self):
        """Strangers get the freed ids, and some earlier payments come back."""
        restored, self.archived = self.archived, []
        live = self.db.value("MATCH (t:Transaction) RETURN collect(t.transactionId)")
        self.archived = [self.ledger[name] for name in self.choose.sample(live, len(live) // 3)]
        names = [row[0] for row in self.archived]
        self.db(
            "MATCH (t:Transaction) WHERE t.transactionId IN $names DETACH DELETE t", names=names
        )
        self.pay(*self.fresh(len(names) + 1), amount=3.0)
        self.db(PAY, rows=restored)

    def break_off(self, error, at):
        """Each ring gets a transaction of its own. One is cut short, or loses its answer."""
        put, calls = writing.NightWriter._put, []

        def faulty(writer, *arguments):
            put(writer, *arguments)
            calls.append(1)
            if len(calls) == at:
                if error is UnavailableError:
                    arguments[-1]._transaction.commit()
                raise error

        def singly(work, rows):
            return [work(rows[n : n + 1]) for n in range(max(1, len(rows)))]

        with self.patch.context() as patch:
            patch.setattr(writing.NightWriter, "_put", faulty)
            patch.setattr(writing, "in_parts", singly)
            try:
                return self.night()
            except Killed:
                return None

    def stored(self, tmp_path):
        return {ring.ring_id: ring for ring in qmotif.export(self.db.uri, tmp_path / "rings.json")}


def paid(state):
    return {payment.id for payment in state.payments}


def verdicts(ring):
    return [(e.status, e.note, e.amount, paid(e)) for e in ring.history if e.event == "verdict"]


def check_records(bank, before, after):
    """What holds after every step, a broken one too."""
    for ring_id, old in before.items():
        ring = after[ring_id]
        assert ring.history[: len(old.history)] == old.history
        assert old.status == "open" or paid(ring) >= paid(old)
        is_changed = (paid(ring), ring.active) != (paid(old), old.active)
        assert ring.revision >= old.revision + is_changed
    for ring in after.values():
        assert len({(event.revision, event.event) for event in ring.history}) == len(ring.history)
        for state in (ring, *ring.history):
            rows = [(p.id, p.source, p.target, p.amount, p.time) for p in state.payments]
            assert rows == [
                (*bank.ledger[r[0]][:4], bank.ledger[r[0]][4].isoformat()) for r in rows
            ]
            assert len(paid(state)) == len(rows)
            assert {a.key for a in state.accounts} == {end for row in rows for end in row[1:3]}
            assert state.amount == pytest.approx(sum(account.put_in for account in state.accounts))


def check_night(bank, result, before, after, newest):
    """What holds after a run that ended. `newest` is the number of the first payment new to it."""
    queue = {ring_id for ring_id, ring in after.items() if ring.active and ring.needs_review}
    assert {ring.ring_id for ring in result.rings if ring.needs_review} == queue
    assert result.report.rings_to_review == len(queue)
    assert {ring.ring_id for ring in result.rings} == {i for i, r in after.items() if r.active}
    for shown in result.rings:
        ring = after[shown.ring_id]
        assert (shown.amount, shown.revision, shown.reason) == (
            ring.amount,
            ring.revision,
            ring.reason,
        )
        assert {payment.payment_id for payment in shown.payments} == paid(ring)
        gained = paid(ring) - paid(before[ring.ring_id]) if ring.ring_id in before else paid(ring)
        if news := {name for name in gained if int(name[1:]) >= newest}:
            assert (ring.needs_review, news <= paid(ring.history[-1])) == (True, True)
    for row in bank.db(GRAPH):
        ring = after[row["id"]]
        assert set(row["members"]) == {account.key for account in ring.accounts}
        assert set(row["paid"]) <= paid(ring)
        assert not ring.merged_into or paid(ring) & paid(after[ring.merged_into])
        if ring.status == "confirmed":
            parts = [other for other in after.values() if other.active and paid(other) & paid(ring)]
            assert all(part.status != "open" or part.needs_review for part in parts)


@pytest.mark.parametrize("seed", range(2))
def test_random_nights_verdicts_archiving_and_kills(db, monkeypatch, tmp_path, seed):
    bank, given, newest = Bank(db, monkeypatch, seed), {}, 0
    choose, bank.wobble = bank.choose, 0.1
    bank.launder()
    bank.launder()
    bank.night()
    before = bank.stored(tmp_path)
    for step in range(16):
        for ring in choose.sample(list(before.values()), min(len(before), choose.randint(0, 2))):
            status, note = choose.choice(["confirmed", "dismissed"]), f"Step {step}."
            if choose.random() < 0.5:
                qmotif.review(db.uri, ring.ring_id, status, note=note, revision=ring.revision)
            else:
                values = {"status": status, "note": note, "needsReview": False}
                db("MATCH (r:MotifRing {ringId: $id}) SET r += $v", id=ring.ring_id, v=values)
            given.setdefault(ring.ring_id, []).append((status, note, ring.amount, paid(ring)))
        if choose.random() < 0.25:
            bank.archive()
        newest = len(bank.ledger)
        for _ in range(choose.randint(0, 3)):
            bank.launder()
        fault = choose.choice([None, None, Killed, UnavailableError])
        result = bank.break_off(fault, choose.randint(1, 3)) if fault else bank.night()
        if result is None:
            check_records(bank, before, bank.stored(tmp_path))
            result = bank.night()
        after = bank.stored(tmp_path)
        check_records(bank, before, after)
        check_night(bank, result, before, after, newest)
        assert {i: verdicts(ring) for i, ring in after.items() if verdicts(ring)} == given
        before = after
    assert any(ring.merged_into for ring in after.values())
    runs = db("MATCH (r:MotifRun) RETURN properties(r) AS run ORDER BY r.number")
    assert sum("finishedAt" in row["run"] for row in runs) == 17


@pytest.fixture
def bank(db, monkeypatch):
    return Bank(db, monkeypatch)


def test_a_confirmed_case_outlives_its_period_and_its_payments(bank, db):
    bank.pay(*"abcd")
    bank.night()
    bank.day += 3
    bank.pay(*"cxy")
    bank.pay(*"duv")
    (seen,) = bank.night().rings
    qmotif.review(db.uri, 1, "confirmed", note="Filed.", by="desk 1", revision=seen.revision)
    bank.day += 2
    db("MATCH (t:Transaction) WHERE t.date < $end DETACH DELETE t", end=START + timedelta(days=1))
    result = bank.night()
    (ring,) = result.rings
    assert (ring.members, ring.amount, ring.needs_review) == (seen.members, seen.amount, False)
    assert (result.report.split_rings, result.report.carried_rings) == ([], [1])
    assert [bool(payment.element_ids) for payment in ring.payments] == [False] * 3 + [True] * 4
    (run,) = db("MATCH (r:MotifRun {number: 3}) RETURN properties(r) AS run")
    assert (run["run"]["version"], run["run"]["ringCount"]) == (qmotif.__version__, 1)
    assert '"since":"2024-01-03' in run["run"]["options"]


def test_accounts_that_are_loaded_anew_continue_their_ring(bank, db):
    bank.pay(*"abcd")
    bank.night()
    qmotif.review(db.uri, 1, "dismissed")
    db("MATCH (n:Account|Transaction) DETACH DELETE n")
    db(PAY, rows=list(bank.ledger.values())[::-1])
    assert [(r.ring_id, r.status, r.needs_review) for r in bank.night().rings] == [
        (1, "dismissed", False)
    ]
    assert [(sorted(row["members"]), len(row["paid"])) for row in db(GRAPH)] == [([*"abcd"], 3)]


def test_a_stale_verdict_is_refused(bank, db, cli):
    bank.pay(*"abc", amount=9000.0)
    (seen,) = bank.night().rings
    assert bank.night().rings[0].revision == seen.revision
    bank.pay(*"xc", amount=81_355.0)
    (grown,) = bank.night().rings
    ran = cli("review", db.uri, 1, "dismissed", "--revision", seen.revision)
    assert (ran.status, f"is at revision {grown.revision}" in ran.err) == (2, True)
    assert [event.cause for event in qmotif.history(db.uri, 1)] == ["new", "grown"]
    ran = cli("review", db.uri, 1, "dismissed", "--revision", grown.revision)
    assert "covers 4 accounts, 3 payments, 90,355.00" in ran.err
    assert qmotif.history(db.uri, 1)[-1].by == "neo4j"
    for arguments, message in [
        ((db.uri, 9, "dismissed"), "No ring 9"),
        ((db.uri, 1, " "), "needs a status"),
        (("payments.csv", 1, "open"), "stored in Neo4j"),
    ]:
        with pytest.raises(InputError, match=message):
            qmotif.review(*arguments)


def test_quiet_until_holds_back_small_growth_and_repeats(bank, db):
    def night():
        report = bank.night().report
        return report.silenced_rings, report.new_rings + report.grown_rings

    bank.pay(*"abcdef")
    bank.night()
    qmotif.review(db.uri, 1, "dismissed", quiet_until="2999-01-01")
    bank.pay(*"fg")
    assert (night(), night()) == (([1], []), ([], []))
    bank.pay(*"xg", amount=5000.0 * (MARKED - 1) + 1)
    assert night() == ([], [1])
    qmotif.review(db.uri, 1, "dismissed", quiet_until="2999-01-01")
    bank.day += PERIOD
    bank.pay(*"abcd")
    bank.pay(*"klm")
    assert night() == ([2], [3])
    db(
        "MATCH (r:MotifRing {ringId: 2}) SET r.quietUntil = $past, r.recordedQuietUntil = $past",
        past=START,
    )
    assert night() == ([], [2])
    with pytest.raises(InputError, match="for a ring that you dismiss"):
        qmotif.review(db.uri, 1, "confirmed", quiet_until="2999-01-01")


def test_a_run_that_another_has_overtaken_stores_no_ring(bank, db, monkeypatch):
    bank.pay(*"abc")
    bank.night()
    bank.pay(*"cd")
    write = writing.NightWriter.write

    def overtaken(writer, *arguments):
        monkeypatch.setattr(writing.NightWriter, "write", write)
        bank.night()
        return write(writer, *arguments)

    monkeypatch.setattr(writing.NightWriter, "write", overtaken)
    with pytest.raises(qmotif.QmotifError, match="Another run has written"):
        bank.night()
    assert [event.cause for event in qmotif.history(db.uri, 1)] == ["new", "grown"]


def test_exports_hold_the_history_and_text_stays_text(bank, db, cli, tmp_path):
    note = '=1+1 <img src=x onerror="alert(1)">'
    bank.pay(*"abc")
    bank.night()
    qmotif.review(db.uri, 1, "confirmed", note=note, by="<b>")
    bank.pay(*"cd")
    bank.night()
    (ring,) = json.loads(cli("export", db.uri).out)["rings"]
    assert [len(event["payments"]) for event in ring["history"]] == [2, 2, 3]
    assert ring["payments"][0] | {"currency": None} == ring["history"][1]["payments"][0]
    for ending in ("csv", "html"):
        assert cli("export", db.uri, 1, "-o", tmp_path / f"rings.{ending}").status == 0
    table = pl.read_csv(tmp_path / "rings.csv")
    assert (
        table["event"].to_list()
        == ["alert"] * 2 + ["verdict"] * 2 + ["alert"] * 3 + ["current"] * 3
    )
    assert table["note"][2] == "'" + note
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium()).new_page()
        page.goto((tmp_path / "rings.html").as_uri())
        page.wait_for_selector("#history")
        rows = page.locator("#history tbody tr").all_inner_texts()
        assert (len(rows), note in rows[1], page.locator("img").count()) == (3, True, 0)
    assert "End it in .json" in cli("export", db.uri, "-o", tmp_path / "rings.txt").err
    assert "No rings are stored" in cli("export", db.uri, "--name", "ring").err


def test_erasing_an_account_leaves_no_trace_and_every_figure(bank, db, cli):
    bank.pay("DE77", "b", "c", "DE770")
    db("MATCH (a:Account {accountNumber: 'DE77'}) SET a.name = 'Example Ltd'")
    bank.night(services=["DE77"])
    qmotif.review(db.uri, 1, "confirmed", note="DE77 is Example Ltd, and DE770 is not.")
    before = qmotif.history(db.uri, 1)
    db("MATCH (a:Account {accountNumber: 'DE77'})--(t:Transaction) DETACH DELETE a, t")
    assert "Erased from 1 ring" in cli("erase", db.uri, "DE77").err
    (ring,) = bank.night().rings
    assert not re.search(r"DE77\b|Example Ltd|\"T0\"", str(db.snapshot()))
    *after, erasure = qmotif.history(db.uri, 1)
    assert [(e.amount, len(e.payments)) for e in after] == [(e.amount, 3) for e in before]
    assert (erasure.event, ring.amount, "DE770" in ring.note) == ("erasure", before[0].amount, True)


def test_clean_keeps_the_history_of_a_verdict(bank, db):
    bank.pay(*"abc")
    bank.pay(*"wxyz")
    bank.night()
    qmotif.review(db.uri, 2, "dismissed")
    qmotif.review(db.uri, 2, "open")
    qmotif.clean("rings")
    assert [(ring.ring_id, ring.active) for ring in qmotif.stored_rings(db.uri)] == [(2, False)]
    assert db.value("MATCH (e:MotifEvent) RETURN collect(e.ringId)") == [2, 2, 2]
    qmotif.clean("rings", overwrite=True)
    assert db("MATCH (n:MotifRing|MotifEvent|MotifRun) RETURN n") == []
