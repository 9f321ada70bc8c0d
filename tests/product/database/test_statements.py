"""Properties mean what columns do, and what `load` stores reads as its files did."""

import numpy as np
import pytest

import qmotif
from qmotif import Config
from qmotif.sources.network import Needs
from qmotif.stages.payments import payments
from qmotif.stages.run import open_run
from tests.product.files.banks import mt940
from tests.product.files.reading import dated, ledger, paid, read, said

STATEMENT = "Date,Account,Counterparty,"


def network(source, **options):
    with open_run(source, Config.of(options), needs=Needs(payments=True)) as run:
        found = run.read()
        return run.source.excerpt(found, np.arange(len(found.graph.sources)))


def test_names_ids_labels_and_placeholders_are_read(db):
    db(
        "CREATE (:Account:Exchange {id: 'x', name: 'Xchange'})"
        "-[:PAID {txId: 't1', amount: 5, currency: 'EUR'}]->(:Account {id: 'CASH'})"
    )
    found = network(db.driver, service_labels="Exchange")
    (payment,) = payments(found, np.arange(1))
    assert (payment.payment_id, payment.currency) == ("t1", "EUR")
    assert (payment.source_name, payment.target_name) == ("Xchange", None)
    assert found.placeholders.tolist() == found.graph.targets.tolist()
    assert found.graph.labels["Exchange"][found.graph.sources].all()
    assert not len(network(db.driver, node_key="id", real_accounts="CASH").placeholders)


@pytest.mark.parametrize(
    "text",
    [
        dated(STATEMENT + "Amount,D/C,Status", "1,a,b,5,D,ok", "2,a,c,6,C,ok", "3,a,c,7,C,failed"),
        dated(STATEMENT + "Debit,Credit", "1,a,b,5,", "2,a,c,,6", "4,b,a,,5"),
        dated(STATEMENT + "Amount,Txn ID", "1,a,b,(5),t", "2,a,c,6,u", "2,a,c,6,u")
        + "\nTotal,,,7,",
    ],
)
def test_a_loaded_statement_reads_as_its_file(db, write, text):
    path = write(text)
    created, again = (qmotif.load(path, db.driver).relationships_created for _ in range(2))
    found = network(db.driver, node_key="id")
    assert (created, again, found.warnings) == (2, 0, ())
    assert paid(found) == paid(ledger(path)) == ["a>b 5", "c>a 6"]
    pairs = qmotif.weights(db.driver, node_key="id", motif="edge").to_dict()
    assert len(pairs) == len(read(path))


@pytest.mark.parametrize("order", [1, -1])
def test_statements_that_are_loaded_one_by_one_count_a_payment_once(db, write, cli, order):
    header = STATEMENT + "Counterparty name,Amount"
    paths = [
        write(dated(header, "1,a,b,Bob,-5", "1,a,b,Bob,-5", "2,a,c,Cy,-6"), "a.csv"),
        write(dated(header, "3,b,a,Ann,5", "3,b,a,Ann,5", "4,b,c,Cy,-7"), "b.csv"),
    ]
    for path in paths[::order] * 2:
        qmotif.load(path, db.driver)
    assert "Created 0 nodes and 0 relationships" in cli("load", *paths).err
    assert paid(network(db.driver, node_key="id")) == ["a>b 5", "a>b 5", "a>c 6", "b>c 7"]
    assert db.value("MATCH (n {id: 'c'}) RETURN n.name") == "Cy"


@pytest.mark.parametrize(
    ("debit", "credit", "options"),
    [
        (
            "amount: 5, direction: 'DBIT'",
            "amount: 6, direction: 'CRDT'",
            {"direction_column": "direction"},
        ),
        ("amount: -5", "amount: 6", {"direction_column": "sign"}),
        ("debit: 5", "credit: 6", {"debit_column": "debit", "credit_column": "credit"}),
    ],
)
def test_properties_give_direction_states_and_ids(db, debit, credit, options):
    db(
        f"CREATE (a {{id: 'a'}})-[:T {{{debit}, txId: 1}}]->(b {{id: 'b'}}), "
        f"(a)-[:T {{{debit}, txId: 1}}]->(b), (a)-[:T {{{credit}, txId: 2}}]->(c {{id: 'c'}}), "
        f"(b)-[:T {{{debit}, txId: 3, status: 'REVERTED'}}]->(c)"
    )
    found = network(db.driver, node_key="id", **options)
    assert (paid(found), found.dropped) == (["a>b 5", "c>a 6"], {"failed": 1, "repeated": 1})
    assert all(payment.element_ids for payment in payments(found, np.arange(2)))
    assert next(iter(options)).replace("_c", "C") in said(network(db.driver))
    assert qmotif.weights(db.driver).report.relationships_left_out == {"failed": 1}
    assert network(db.driver, ignore_nodes="c", **options).dropped["ignored"] == 1


def test_a_banks_statement_is_loaded_once_and_its_payments_are_listed(db, write):
    fields = [":61:230501C20,NTRFNONREF//R\n:86:166?31a", ":61:230502D7,NTRFNONREF\n:86:116?31b"]
    path = write(
        mt940([*fields, ":61:230503RD7,NTRFNONREF\n:86:116?31b", fields[1].replace("D7", "D2")], 8)
    )
    assert [qmotif.load(path, db.driver).relationships_created for _ in range(2)] == [2, 0]
    read = qmotif.payments(db.driver, node_key="id", min_amount=5)
    assert read.to_frame().select("id", "source", "target", "amount").rows() == [
        ("R", "a", "5001", 20)
    ]
    assert read.left_out_frame().select("reason", "target").rows() == [("belowMinAmount", "b")]
    ids = qmotif.payments(db.driver, node_key="id", id_property="none").to_frame()["id"]
    assert ids.str.contains(":").all()
