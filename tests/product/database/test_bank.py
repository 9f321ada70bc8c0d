"""What a bank knows of its accounts, from files and from its graph."""

import pytest

from qmotif import Config, InputError
from qmotif.sources.network import Needs
from qmotif.stages.bank import bank_of
from qmotif.stages.run import open_run

PAYMENTS = "payer,payee,amount,time\na,b,5,1\nb,c,4,2\nc,d,3,3\n"


def bank(source, **options):
    """By the accounts' names."""
    with open_run(source, Config.of(options), needs=Needs(payments=True)) as run:
        network = run.read()
        found = bank_of(run, network)
    names = network.names.to_list()
    owners = zip(names, found.owners, strict=True)
    marks = {field: getattr(found, field) for field in ("internal", "watched", "confirmed")}
    return {
        "owners": {name: found.owner_names[owner] for name, owner in owners if owner >= 0},
        "warnings": found.warnings,
        **{f: "".join(network.names.filter(m)) for f, m in marks.items() if m is not None},
    }


@pytest.mark.parametrize(
    "owners",
    [
        "Ann,a\nAnn,b\nBo,c\nBo,zz\n",
        "owner,account\r\nAnn,a\r\n\r\nAnn, b\r\nBo,c\r\nBo,zz",
        "\ufeffAccount ID;Customer ID\na;Ann\nb;Ann\nc;Bo\nzz;Bo\n",
    ],
)
def test_files_say_who_owns_what_and_unknown_ids_fail_nothing(write, owners):
    found = bank(
        write(PAYMENTS),
        owners_file=write(owners, "owners.csv"),
        internal_file=write("a\nb\n", "internal.txt"),
        watch_file=write("account,why\nd,fraud\nx,fraud\ny,fraud\n", "watch.csv"),
    )
    assert found == {
        "owners": {"a": "Ann", "b": "Ann", "c": "Bo"},
        "internal": "ab",
        "watched": "d",
        "confirmed": "",
        "warnings": [
            "Accounts of ownersFile that are in no payment read: 1, such as 'zz'.",
            "Accounts of watchFile that are in no payment read: 2, such as 'x', 'y'.",
        ],
    }


def test_bad_lists_are_refused_with_the_fix(write):
    payments = write(PAYMENTS)
    assert "internal" not in bank(payments)
    for options, message in [
        ({"owners_file": write("Ann,a\nb\n", "o.csv")}, "Line 2 of ownersFile"),
        ({"watch_file": payments.with_name("none")}, "watchFile.*Check the path"),
        ({"watch_labels": "Bad"}, "use internalFile and watchFile"),
        ({"owner_relationship": "OWNS"}, "give ownersFile"),
    ]:
        with pytest.raises(InputError, match=message):
            bank(payments, **options)


def test_the_graph_says_the_same(db):
    db(
        "CREATE (a:Account:Ours {id: 'a'})-[:PAID {amount: 5, time: 1}]->(b:Account:Ours {id: 'b'}),"
        "(b)-[:PAID {amount: 4, time: 2}]->(c:Account {id: 'c'}),"
        "(c)-[:PAID {amount: 3, time: 3}]->(d:Account:Bad {id: 'd'}),"
        "(a)<-[:OWNS]-(:Customer {customerId: 'Ann'})-[:OWNS]->(b),"
        "(:Customer:Bad {customerId: 'Bo'})-[:OWNS]->(c)<-[:OWNS]-(:Customer {customerId: 'Cy'}),"
        "(a)-[:MOTIF_MEMBER {role: 'origin'}]->(r:MotifRing {name: 'rings', status: 'confirmed'}),"
        "(b)-[:MOTIF_MEMBER {role: 'service'}]->(r),"
        "(c)-[:MOTIF_MEMBER {role: 'origin'}]->(:MotifRing {name: 'rings', status: 'open'})"
    )
    options = {"owner_relationship": "OWNS", "internal_label": "Ours", "watch_labels": "Bad"}
    assert bank(db.uri, node_key="id", node_labels="Account", **options) == {
        "owners": {"a": "Ann", "b": "Ann", "c": "Bo"},
        "internal": "ab",
        "watched": "cd",
        "confirmed": "a",
        "warnings": ["Accounts with several owners: 1. Each counts for its first owner by name."],
    }
