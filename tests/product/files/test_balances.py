"""A statement's rows must add up to its balance, which settles what they leave open."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import qmotif
from tests.product.files.reading import dated, kept, ledger, paid, said

HEADER = "Date,Account,Counterparty,Amount,Balance"
DAYS = ["1,m,job,60,70", "5,m,rent,-50,20", "5,m,v,50,70", "6,m,thief,-50,20"]


def verdicts(source, **options):
    balances = qmotif.payments(source, **options).report.balances
    return [(each.account, each.reconciled, each.line, each.gap) for each in balances]


@pytest.mark.parametrize("order", ["0123", "3210", "3120", "0213"])
def test_the_balance_orders_a_day(write, order):
    path = write(dated(HEADER, *(DAYS[int(number)] for number in order)))
    assert kept(path, "v") == {"thief": 50}
    assert verdicts(path) == [("m", True, None, None)]
    assert qmotif.payments(path).report.uncertain_order == 0
    unchecked = qmotif.payments(path, balance_property="none").report
    assert (unchecked.balances, unchecked.uncertain_order) == ([], 2)


@pytest.mark.parametrize("seed", range(5))
def test_shuffled_days_come_back_in_their_order(write, seed):
    rng = np.random.default_rng(seed)
    amounts = rng.permutation(2 ** np.arange(12)) * rng.choice([-1, 1], 12)
    days = np.repeat([1, 2, 3], 4)
    rows = [f"{days[n]},m,p{n},{amounts[n]},{amounts[: n + 1].sum()}" for n in range(12)]
    shuffled = [rows[n] for n in np.lexsort([rng.random(12), days])]
    read = qmotif.payments(write(dated(HEADER, *shuffled))).to_frame()
    read = read.sort("time", read["source"] == "m")
    assert read["amount"].to_list() == np.abs(amounts).tolist()


def test_the_order_holds_in_the_other_partys_rows_too(write):
    mine = write(dated(HEADER, *DAYS), "m.csv")
    theirs = write(dated("Date,Account,Counterparty,Amount", "5,v,m,-50"), "v.csv")
    assert kept([mine, theirs], "v") == {"thief": 50}
    onward = write(dated(HEADER, "1,m,job,60,70", "5,m,a,-10,60", "5,m,b,-50,10"), "m.csv")
    listed = write(dated("date,payer,payee,amount", "5,b,c,50", "9,x,y,1"), "list.csv")
    assert kept([onward, listed], "job") == {"a": 10, "c": 50}


def test_a_gap_is_named_by_its_first_line(write, cli):
    rows = ["1,m,a,60,70", "2,m,b,-5,65", "3,m,c,-5,47.5", "4,m,c,-1,9", "1,n,a,1,1", "2,n,b,2,3"]
    path = write(dated(HEADER, *rows))
    assert verdicts(path) == [("m", False, 4, -12.5), ("n", True, None, None)]
    summary = " ".join(cli("payments", path).err.split())
    assert "on line 4 the balance is 12.5 lower" in summary
    assert "Does not reconcile with its balance: 'm'. Reconciled with its balance: 'n'." in summary


@pytest.mark.parametrize(
    ("rows", "payments", "dropped"),
    [
        (["2,m,b,-5,70", "3,m,b,-5,65"], ["m>b 5"], {"balanceUnchanged": 1}),
        (["2,m,b,-5,70", "2,m,c,-1,70", "3,m,b,-5,65"], ["m>b 5"], {"balanceUnchanged": 2}),
        (["2,m,,-1,69", "3,m,b,-5,64"], ["m>b 5"], {"noCounterparty": 1}),
        (["2,m,b,-5,65", "3,m,c,-2,67", "4,m,b,-1,66"], ["c>m 2", "m>b 1", "m>b 5"], {}),
        (["2,m,b,-5,", "2,m,c,-2,63"], ["m>b 5", "m>c 2"], {}),
        (["2,m,b,-5,63", "2,m,c,-2,63"], ["m>b 5", "m>c 2"], {}),
    ],
    ids=[
        "no money",
        "two holds",
        "a fee",
        "a wrong sign",
        "a day's last row",
        "a day's balance on each row",
    ],
)
def test_what_the_balance_explains(write, rows, payments, dropped):
    path = write(dated(HEADER, "1,m,a,60,70", *rows))
    assert (paid(ledger(path)), ledger(path).dropped) == (["a>m 60", *payments], dropped)
    assert verdicts(path) == [("m", True, None, None)]


def test_a_balance_that_never_moves_removes_nothing(write):
    found = ledger(write(dated(HEADER, "1,m,a,60,70", "2,m,b,-5,70", "3,m,c,-6,70")))
    assert len(paid(found)) == 3
    assert "does not reconcile" in said(found)


def test_each_currency_has_its_balance_and_a_fee_its_column(write):
    rows = ["1,m,a,60,60,EUR,0", "2,m,a,7,7,USD,0", "3,m,b,-5,54,EUR,1", "4,m,b,-2,5,USD,0"]
    assert verdicts(write(dated(f"{HEADER},Currency,Fee", *rows))) == [("m", True, None, None)]


def test_equal_rows_that_both_moved_the_balance_are_two(write):
    rows = ["1,m,a,60,60,t", "2,m,b,-5,55,u", "2,m,b,-5,50,u"]
    assert paid(ledger(write(dated(f"{HEADER},Txn ID", *rows)))) == ["a>m 60", "m>b 5", "m>b 5"]


def test_a_failed_row_that_moved_the_balance_is_named(write):
    rows = ["1,m,a,60,60,ok", "2,m,b,-5,60,failed", "3,m,b,-6,54,failed"]
    (warning,) = ledger(write(dated(f"{HEADER},Status", *rows))).warnings
    assert "moves with the row on line 4" in warning


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        (["1,m,a,5,5"], ["a>m 5"]),
        (["1,m,Opening balance,,10", "1,m,a,5,5"], ["m>a 5"]),
        (["1,m,a,4,5"], []),
    ],
)
def test_without_signs_the_balance_gives_the_direction(write, first, expected):
    found = ledger(write(dated(HEADER, *first, "2,m,b,7,12", "3,m,c,2,10")))
    assert paid(found) == sorted([*expected, "b>m 7", "m>c 2"])
    assert bool(found.warnings) == (not expected)


@pytest.mark.parametrize("closing", [1094, 1090])
@pytest.mark.parametrize(
    "layout",
    [
        "Account: m\nOpening balance: 1000.00\nClosing balance: {}\nDate,Payee,Amount\n{}",
        "Account: m\nDate,Payee,Amount\n,Opening balance,1000\n{1}\n,Closing balance,{0}",
        "Account: m\nDate,Payee,Amount\n,Neuer Kontostand,{0}\n{1}\n,Alter Kontostand,1000",
        "Account: m\nDate,Payee,Amount\nOpening balance,1000\n{1}\nClosing balance,{0}",
    ],
)
def test_rows_add_up_from_the_opening_to_the_closing_balance(write, layout, closing):
    path = write(layout.format(closing, "2023-05-01,a,100\n2023-05-02,,-1\n2023-05-03,b,-5"))
    ((account, reconciled, _, gap),) = verdicts(path)
    assert (account, reconciled, gap) == ("m", closing == 1094, closing - 1094 or None)


def test_a_balance_under_another_header_can_be_named(write):
    path = write(dated(HEADER.replace("Balance", "Egyenleg"), *DAYS))
    assert kept(path, "v", balance_property="Egyenleg") == {"thief": 50}


@pytest.mark.parametrize(
    ("title", "gap"), [("Opening balance: 100", -40), ("Closing balance: 10", -32)]
)
def test_a_stated_balance_must_agree_with_the_running_one(write, title, gap):
    path = write(f"{title}\n" + dated(HEADER, "1,m,a,-10,50", "2,m,b,-8,42"))
    assert [(reconciled, found) for _, reconciled, _, found in verdicts(path)] == [(False, gap)]


def test_no_balance_vouches_for_the_first_row(write):
    rows = ["1,m,b,-4,9,Authorisation", "2,m,b,-4,5,Capture", "3,m,c,1,6,Authorisation"]
    assert "'Type=Authorisation'" in said(ledger(write(dated(f"{HEADER},Type", *rows))))
    assert not ledger(write(dated(f"{HEADER},Type", *rows[1:]))).warnings


@pytest.mark.parametrize("amount", ["inf", "-Infinity", "1e999"])
def test_an_endless_amount_is_refused(write, amount):
    with pytest.raises(qmotif.InputError, match="unreadable amount"):
        ledger(write(dated(HEADER, *DAYS, f"7,m,b,{amount},9")))


@pytest.mark.parametrize("seed", range(3))
def test_one_order_agrees_with_every_accounts_statement(seed):
    rng = np.random.default_rng(seed)
    pairs = [rng.permutation(list("abcde"))[:2].tolist() for _ in range(80)]
    legs = [
        (n, date(2023, 5, 1 + n // 40), *pair[::way], -way * (n + 1))
        for n, pair in enumerate(pairs)
        for way in (1, -1)
    ]
    rows = pl.DataFrame(legs, ["n", "date", "account", "counterparty", "amount"], orient="row")
    rows = rows.with_columns(balance=pl.col("amount").cum_sum().over("account")).sort(
        "account", "n"
    )
    read = qmotif.payments(rows.drop("n"))
    assert (len(read.to_frame()), read.report.warnings) == (80, [])
    for account in "abcde":
        own = read.to_frame().filter((pl.col("source") == account) | (pl.col("target") == account))
        assert own.sort("time", pl.col("source") == account)["amount"].is_sorted()


def test_statements_that_disagree_on_the_order_are_named(write):
    rows = ["1,a,x,9,9", "2,a,b,-1,8", "2,a,b,-2,6", "1,b,x,9,9", "2,b,a,2,11", "2,b,a,1,12"]
    assert "could not be brought into one order" in said(ledger(write(dated(HEADER, *rows))))
