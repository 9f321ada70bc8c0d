"""Verdicts as labels, stored models and features, and their procedures beside the calls on a file."""

import json

import numpy as np
import polars as pl
import pytest
from neo4j import RoutingControl
from neo4j.exceptions import ClientError

import qmotif
from qmotif import Config, InputError
from qmotif.learning.labels import of_payments
from qmotif.local.synthetic import town_payments
from qmotif.models.saved import SavedModel, built_in
from qmotif.sources.network import Needs
from qmotif.stages.run import open_run
from tests.product.database.test_banking_model import bank_payments

MODELS = pytest.mark.parametrize("model", [{}, {"payment_label": "Transaction"}], ids=["", "bank"])
FEW = pl.DataFrame(
    [(f"T{n}", a, b, 900 - n, n) for n, (a, b) in enumerate(["ab", "bc", "ca", "cd", "dd"])],
    ["txn_id", "payer", "payee", "amount", "time"],
    orient="row",
)


def labelled(db, **options):
    """For each case and for `clean`, the payers of its payments; and the warnings."""
    config = Config.of({"verdicts": "rings", "node_key": "id", **options})
    with open_run(db.uri, config, needs=Needs(payments=True)) as run:
        labels = of_payments(run, network := run.read())
    marks = {name: labels.cases == number for number, name in enumerate(labels.names)}
    payers = network.names.gather(network.graph.sources)
    marks["clean"] = labels.clean
    return {name: "".join(sorted(payers.filter(m))) for name, m in marks.items()}, labels.warnings


def ring_of(account, rings):
    return next(ring for ring in rings if account in ring.members)


def test_the_labels_are_the_payments_as_they_were_last_judged(db):
    qmotif.load(bank_payments())
    night = {"node_key": "id", "write": True}
    rings = qmotif.rings(db.uri, until="2024-01-31T01:30:00", top=1, **night).rings
    first = ring_of("a", rings).ring_id
    with pytest.raises(InputError, match=r"No ring .* is confirmed"):
        labelled(db)
    qmotif.review(db.uri, first, "confirmed")
    rings = qmotif.rings(db.uri, top=2, **night).rings
    second = ring_of("s", rings).ring_id
    assert len(ring_of("a", rings).payments) == 7
    assert labelled(db) == ({f"ring {first}": "abcde", "clean": ""}, [])

    db("MATCH (ring:MotifRing {ringId: $id}) SET ring.status = 'dismissed'", id=second)
    qmotif.review(db.uri, first, "confirmed")
    before = db.snapshot()
    both = {f"ring {first}": "abcdefg", "clean": "stuvwxy"}
    assert labelled(db) == labelled(db, since="2024-01-20") == (both, [])
    assert db.snapshot() == before

    # Restored from an archive, all has other element ids, and one payment is missing.
    db("MATCH (account:Account) DETACH DELETE account")
    qmotif.load(bank_payments().filter(pl.col("payer") != "b").reverse())
    qmotif.review(db.uri, second, "escalated")
    labels, (unread, unjudged) = labelled(db)
    assert labels == {f"ring {first}": "acdefg", "clean": ""}
    assert f"no labels: 1, in 1 ring, such as ring {first}." in unread
    assert "'escalated'" in unjudged
    with pytest.raises(InputError, match="none is last judged as confirmed"):
        labelled(db, since="2024-03-01")
    with pytest.raises(InputError, match="source must be its address"):
        qmotif.learn(FEW, verdicts="rings")


def test_a_confirmed_ring_is_news_of_other_rings_alone(db):
    payments = bank_payments()
    qmotif.load(payments)
    night = {"node_key": "id", "write": True, "top": 3}
    before = ring_of("b", qmotif.rings(db.uri, **night).rings)
    judged = qmotif.review(db.uri, before.ring_id, "confirmed")
    after = ring_of("b", qmotif.rings(db.uri, **night).rings)
    assert (after.watched, after.revision, after.needs_review) == ([], judged.revision, False)
    assert "confirmed" not in after.reason
    assert after.expected == pytest.approx(before.expected)
    later = payments.filter(pl.col("payer").is_in([*"stuvwxy"])).with_columns(
        pl.col("payer", "payee").str.to_uppercase().replace("U", "d"),
        pl.col("time").dt.offset_by("50d"),
        pl.col("txn_id") + "b",
    )
    qmotif.load(later)
    other = ring_of("S", qmotif.rings(db.uri, since="2024-02-15", **night).rings)
    assert other.ring_id != before.ring_id
    assert (other.watched, "confirmed ring" in other.reason) == (["d"], True)
    assert other.breakdown["watch"] > 0
    tested = qmotif.backtest(db.uri, verdicts="rings", top=3)
    assert [(o.case, o.payments) for o in tested.outcomes] == [(f"ring {before.ring_id}", 7)]
    assert not tested.report.planted


def test_what_the_bank_knows_reaches_the_rings(db, write):
    """C1 is paid on c, and pays on from c2."""
    payments = bank_payments().with_columns(pl.col("payer").replace("c", "c2"))
    owners = write("owner,account\nC0,a\nC1,c\nC1,c2\n", "owners.csv")
    qmotif.load(payments, payment_label="Transaction", owners_file=owners)
    db("MATCH (a:Account) WHERE a.accountNumber <> 'f' SET a:Internal")
    db("MATCH (a:Account {accountNumber: 'e'}) SET a:Sanctioned")
    options = {"internal_label": "Internal", "watch_labels": "Sanctioned"}
    ring = ring_of("b", qmotif.rings(db.uri, owner_relationship="HAS_ACCOUNT", **options).rings)
    assert set(ring.members) == {*"abcdefg", "c2"}
    figures = dict(zip(ring.members, ring.activity, strict=True))
    assert (figures["c"].owner, figures["c2"].owner, figures["c2"].put_in) == ("C1", "C1", 0)
    assert (ring.members["f"], ring.watched) == ("external", ["e"])
    assert "a (owned by C0) put in 9,000.00" in ring.reason


def test_a_name_passes_to_another_model_only_if_asked_and_the_first_stays(db, cli, tmp_path):
    other = SavedModel({**built_in().content, "release": "another"})
    (file := tmp_path / "other.json").write_text(other.text())
    first = qmotif.store_model(db.uri, "ours").checksum
    assert qmotif.store_model(db.uri, "ours").warnings == []
    qmotif.load(FEW)
    qmotif.rings(db.uri, model="ours", top=1, write=True)
    assert db.value("MATCH (run:MotifRun) RETURN run.modelChecksum") == first
    refused = cli("model", "store", db.uri, "ours", file)
    assert (refused.status, first in refused.err) == (2, True)
    assert first in cli("model", "store", db.uri, "ours", file, "--overwrite").err
    assert [row["checksum"] for row in cli("model", "list", db.uri).rows] == [first, other.checksum]
    assert cli("model", "export", db.uri, "ours").out == other.text()
    assert cli("model", "export", db.uri, first).out == built_in().text()
    with pytest.raises(InputError, match=r"No model is stored.*Nor is it a file"):
        qmotif.rings(db.uri, model="our")

    assert "Models that were kept" in qmotif.clean("ours").warnings[0]
    assert qmotif.export_model(db.uri, "ours", file) == other.checksum
    qmotif.clean("rings")
    assert qmotif.clean("ours").counts == {"models_deleted": 2}
    qmotif.store_model(db.uri, "ours")
    db("MATCH (model:MotifModel) SET model.text = left(model.text, 99)")
    with pytest.raises(InputError, match="cut short"):
        qmotif.rings(db.uri, model="ours")


def stored_lists(db, key):
    rows = db(
        "CALL () { MATCH (x) RETURN x UNION MATCH ()-[x]->() RETURN x } WITH x WHERE x[$key] IS NOT NULL "
        "RETURN coalesce(x.txn_id, x.transactionId, x.id, x.accountNumber) AS id, x[$key] AS values",
        key=key,
    )
    return {row["id"]: row["values"] for row in rows}


def lists_of(frame):
    return dict(zip(frame[:, 0], frame[:, 1:].to_numpy().tolist(), strict=True))


@MODELS
def test_features_are_stored_by_name_and_cleaned_away(db, model):
    qmotif.load(FEW, **model)
    before = db.snapshot()
    for name, per, key in (
        (None, "payment", "motifFeatures"),
        ("amount", "account", "motifFeatures_amount"),
        ("amount", "payment", "motifFeatures_amount"),
    ):
        options = {"name": name, "per": per, "write": True}
        frame = qmotif.features(FEW, per=per).to_frame()
        written = qmotif.features(db.uri, **options).report
        assert written.node_properties_written + written.relationships_updated >= len(frame)
        np.testing.assert_equal(stored_lists(db, key), lists_of(frame))
        columns = "MATCH (f:MotifFeatures {property: $key}) RETURN f.columns"
        assert db.value(columns, key=key) == frame.columns[1:]
        again = qmotif.features(db.uri, **options).report
        assert (again.node_properties_written, again.relationships_updated) == (0, 0)
    qmotif.features(db.uri, until=2.5, write=True)
    assert stored_lists(db, "motifFeatures").keys() == {"T0", "T1", "T2"}
    removed = [qmotif.clean(name).counts["features_deleted"] for name in ("features", "amount")]
    assert (removed, db.snapshot()) == ([3, 5], before)


@pytest.mark.parametrize("value", ["'mine'", "[1.0, 2.0]", "[0.25] + a.motifFeatures[1..]"])
def test_a_list_that_the_user_has_changed_is_theirs(db, value):
    qmotif.load(FEW)
    qmotif.features(db.uri, per="account", write=True)
    mine = db.value(f"MATCH (a {{id: 'a'}}) SET a.motifFeatures = {value} RETURN a.motifFeatures")
    before = str(db.snapshot())
    with pytest.raises(InputError, match=r"did not write: 1\. Nothing was changed"):
        qmotif.features(db.uri, per="account", write=True)
    assert str(db.snapshot()) == before
    assert "you have changed them: 1" in qmotif.clean("features").warnings[0]
    np.testing.assert_equal(stored_lists(db, "motifFeatures"), {"a": mine})
    qmotif.features(db.uri, per="account", write=True, overwrite=True)
    assert qmotif.clean("features").counts == {"features_deleted": 4}


def reading(db, text, **parameters):
    found = db.driver.execute_query(text, parameters, routing_=RoutingControl.READ)
    return [tuple(record) for record in found.records]


@MODELS
def test_the_procedures_give_the_features_of_the_file(db, sidecar, model):
    qmotif.load(FEW, **model)
    for per in ("account", "payment"):
        frame = qmotif.features(FEW, per=per).to_frame()
        rows = reading(
            db,
            "CALL qmotif.features.stream({per: $per}) YIELD id, payment, node, features, ring "
            "RETURN id, coalesce(payment.txn_id, payment.transactionId, node.id, node.accountNumber), "
            "features{.*, ring} ORDER BY id",
            per=per,
        )
        wanted = zip(frame[:, 0], frame[:, 1:].cast(pl.Float32).to_dicts(), strict=True)
        assert [row[1:] for row in rows] == list(wanted)
    assert [row[0] for row in rows] == FEW["txn_id"].to_list()
    assert db.value("CALL qmotif.features.write() YIELD rowCount") == 5
    np.testing.assert_equal(stored_lists(db, "motifFeatures"), lists_of(frame))


def test_the_procedures_learn_score_and_back_test_as_on_the_file(db, sidecar, tmp_path):
    planted = qmotif.backtest(
        town_payments(100)[0], trials=1, scenarios=["cycle", "funnel", "layers"]
    )
    frame = planted.payments_frame().with_row_index("txn_id")
    frame.with_columns(pl.format("T{}", "txn_id").alias("txn_id")).write_csv(
        path := tmp_path / "labelled.csv"
    )
    (services := tmp_path / "services.txt").write_text("EXCHANGE\n")
    qmotif.load(path)
    before, common = db.snapshot(), {"nodeKey": "id", "services": ["EXCHANGE"]}
    for options in ({"labelProperty": "case"}, {"scenarios": ["cycle"], "trials": 1}):
        rows = reading(
            db,
            "CALL qmotif.backtest($config) YIELD trial, caseName, accounts, payments, rank, overlap, expected",
            config=common | options,
        )
        assert rows == qmotif.backtest(path, services="EXCHANGE", **options).to_frame().rows()
    assert db.snapshot() == before

    learned = qmotif.learn(path, label_property="case", services_file=services)
    learned.save(file := tmp_path / "model.json")
    assert tmp_path.name not in file.read_text()
    config = common | {"labelProperty": "case", "name": "ours"}
    (row,) = db("CALL qmotif.learn($config)", config=config)
    assert row["validation"] == learned.report.validation.model_dump()
    qmotif.export_model(db.uri, "ours", exported := tmp_path / "exported.json")
    assert json.loads(exported.read_text())["checksum"] == row["modelChecksum"]
    rows = reading(
        db,
        "CALL qmotif.score.stream($config) YIELD payment, source, target, amount, time, score, why "
        "RETURN payment.txn_id, source.id, target.id, amount, time, score, why",
        config=common | {"model": "ours"},
    )
    scored = qmotif.score(path, model=file, services="EXCHANGE").to_frame()
    assert sorted((*r[:4], r[4].to_native(), *r[5:]) for r in rows) == sorted(scored.rows())

    for call in (
        "qmotif.score.stream({model: $file})",
        "qmotif.schedule.create('a', '0 2 * * *', {task: 'rings.write', model: $file})",
    ):
        with pytest.raises(ClientError, match="reads no file"):
            db(f"CALL {call}", file=str(file))
