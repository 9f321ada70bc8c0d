"""Traces from single payments and from owners, and what a bank knows of the accounts reached."""

import numpy as np
import polars as pl
import pytest

import qmotif
from qmotif import InputError

RULES = ["auto", "fifo", "lifo", "proportional", "lowest-balance"]
COLUMNS = ["id", "payer", "payee", "amount", "time"]
ROWS = [
    ("P1", "x", "o", 500, 1),
    ("P2", "o", "a", 100, 2),
    ("P3", "o", "b", 300, 3),
    ("P4", "a", "o", 60, 4),
    ("P5", "o", "c", 160, 5),
]


def kept(rows=ROWS, nodes=(), **options):
    result = qmotif.trace(pl.DataFrame(rows, COLUMNS, orient="row"), nodes, **options)
    return {account.node: account.kept for account in result.accounts if account.kept}


def test_one_payment_is_traced_and_not_all_that_its_payer_paid():
    assert kept(from_payment="P2", rule="fifo") == {"a": 40, "c": 60}
    assert kept(from_payment="P3", rule="fifo") == {"b": 300}
    assert kept(from_payment="P5", rule="lifo", direction="backward") == {"x": 160}


def test_what_comes_back_and_is_paid_again_counts_once():
    assert kept(from_payment=["P2", "P5"], rule="fifo") == {"a": 40, "c": 160}


@pytest.mark.parametrize("direction", ["forward", "backward"])
@pytest.mark.parametrize("rule", RULES)
def test_all_payments_of_an_account_one_by_one_are_the_account(rule, direction):
    random = np.random.default_rng(1)
    ends = random.integers(1, 12, (90, 2)).astype(str)
    ends[::9, int(direction == "backward")] = "o"
    rows = [
        (f"P{n}", *pair, int(random.integers(1, 99)), n) for n, pair in enumerate(ends.tolist())
    ]
    options = {"rule": rule, "direction": direction, "min_share": 0}
    whole = kept(rows, "o", **options)
    assert len(whole) > 3
    assert kept(rows, from_payment=[row[0] for row in rows[::9]], **options) == pytest.approx(whole)


def test_without_ids_a_payment_goes_by_its_line(write):
    path = write("payer,payee,amount,time\no,a,100,1\no,b,300,2\n")
    assert qmotif.trace(path, from_payment=3).report.total == 300
    with pytest.raises(InputError, match="Give its line"):
        qmotif.trace(path, from_payment=9)


def test_an_owner_the_banks_own_side_and_its_watch_list(write, cli):
    path = write(pl.DataFrame(ROWS, COLUMNS, orient="row").write_csv())
    ran = cli(
        *("trace", path, "Ann", "--rule", "fifo"),
        *("--owners-file", write("Ann,o\nAnn,dormant\nBo,b\n", "owners.csv")),
        *("--internal-file", write("o\na\nb\n", "internal.txt")),
        *("--watch-file", write("b\n", "watch.txt")),
    )
    figures = {r["node"]: (r["kept"], r["unseen"], r["owner"], r["watched"]) for r in ran.rows}
    assert figures["b"] == ("300.0", "0.0", "Bo", "true")
    assert figures["c"] == ("0.0", "160.0", "", "false")
    assert "Still held by accounts: 340.00 (68%)" in ran.err
    assert (
        "Last seen going to 1 account of which the data shows only a part: 160.00 (32%)" in ran.err
    )
    assert "Ann is an owner, so the trace starts at its 1 account." in ran.err
