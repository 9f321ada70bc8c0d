"""Which way a statement's rows go."""

import io

import pandas as pd
import polars as pl
import pytest

from qmotif import InputError
from tests.product.files.reading import dated, ledger, network, paid, read

BOTH_WAYS = ["ann>bob 70", "cy>ann 25.5"]
STATEMENT = "Date;Account;Counterparty;"


def statement(headers, debit, credit):
    return dated(STATEMENT + headers, f"2;ann;bob;{debit}", f"3;ann;cy;{credit}", delimiter=";")


SPELLINGS = [
    *(
        (f"Amount;{header}", f"70;{debit}", f"25.50;{credit}")
        for header, debit, credit in [
            ("CdtDbtInd", "DBIT", "CRDT"),
            ("Dr/Cr", "Dr.", "Cr."),
            ("D/C", "D", "C"),
            ("Soll/Haben", "S", "H"),
            ("Af Bij", "Af", "Bij"),
            ("Sens", "Débit", "Crédit"),
            ("Cargo/Abono", "C", "A"),
            ("Transaction Type", "withdrawal", "deposit"),
            ("Direction", "Money Out", "money in"),
            ("x", "DEBIT", "CREDIT"),
        ]
    ),
    *(
        ("Amount", debit, credit)
        for debit, credit in [
            ("-70", "25.50"),
            ("70,00-", "25,50+"),
            ("(70.00)", "25.50"),
            ("($70.00)", "$25.50"),
            ("-70,- €", "+25,50 €"),
            ("\u221270", "25.50"),
            ("70 DR", "25.50 CR"),
            ("70.00Dr", "25.50"),
            ("70.00", "25.50 CR"),
            ("70,00 EUR S", "25,50 EUR H"),
            ("-70 USDC", "25.50 USDC"),
            ("\uff0d\uff17\uff10", "\uff12\uff15\uff0e\uff15"),
        ]
    ),
    ("Debit;Credit", "70;", ";25.50"),
    ("Paid in (GBP);Paid out (GBP)", "0.00;70.00", "25.50;0.00"),
    ("Withdrawal Amt.;Deposit Amt.", "-70;-", "-;25.50"),
    ("Soll EUR;Haben EUR", "70,00;", ";25,50"),
    ("Amount;Direction", "-70;out", "25.50;in"),
    ("Debit;Credit", "70 EUR;", ";25,5 EUR"),
    ("Amount;is_debit", "70;true", "25.50;false"),
    ("Amount;Sign", "70;-1", "25.50;1"),
    ("Amount;Type", "70;Outgoing transfer", "25.50;Incoming payment"),
    ("Amount;Card type", "-70;Credit", "25.50 CR;Debit"),
    ("Amount;Type", "70;ACH_DEBIT", "25.50;ACH_CREDIT"),
    ("Amount;Type", "70;Payment", "25.50;Receipt"),
    ("Amount;Type", "70;Transfer to", "25.50;Transfer from"),
    ("Amount;Type", "-70;B", "25.50;A"),
    ("Amount;Af Bij", "70;A", "25.50;B"),
    ("Amount;Borç/Alacak", "70;B", "25.50;A"),
    ("Amount;借贷标志", "70;借", "25.50;贷"),
    ("Amount;incoming", "70;false", "25.50;true"),
    ("Amount", "70 (Dr)", "25.50 (Cr)"),
    ("Amount", "<70.00>", "25.50"),
    ("Amount (EUR);Original Amount;Original Currency", "-70;80;USD", "25.50;20;GBP"),
    ("Valor", "-70", "25,50"),
    ("Payment;Deposit", "70;", ";25.50"),
    ("Débit euros;Crédit euros", "70,00;", ";25,50"),
    ("Дебет;Кредит", "70,00;", ";25,50"),
]


@pytest.mark.parametrize("spelling", SPELLINGS, ids=str)
def test_every_spelling_gives_one_direction_to_every_task(write, spelling):
    path = write(statement(*spelling))
    found = ledger(path)
    assert (paid(found), found.warnings) == (BOTH_WAYS, ())
    assert found.notes[0].startswith("Direction: by ")
    assert read(path) == [("ann", "bob"), ("cy", "ann")]


@pytest.mark.parametrize(
    ("spelling", "option"),
    [
        (("Kiadás;Bevétel", "70;", ";25.50"), "debitColumn"),
        (("Net", "-70", "25.50"), "weightProperty"),
    ],
)
def test_amounts_under_unknown_headers_are_asked_about(write, spelling, option):
    path = write(statement(*spelling))
    with pytest.raises(InputError, match=option):
        ledger(path)
    assert option in network(path).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        dated("Date,Account,Merchant,Amount", "1,a,b,9", "2,a,c,5", "3,a,d,-2"),
        "Card number: a\n" + dated("Date,Payee,Amount", "1,b,9", "2,c,5", "3,d,-2"),
        dated(
            "Date,Account,Payee,Amount,Type", "1,a,b,9,Purchase", "2,a,c,5,Fee", "3,a,d,-2,Refund"
        ),
    ],
)
def test_purchases_without_a_minus_are_asked_about(write, text):
    with pytest.raises(InputError, match="card statement"):
        ledger(write(text))
    found = ledger(write(text), direction_column="reversed-sign")
    assert paid(found) == ["a>b 9", "a>c 5", "d>a 2"]


@pytest.mark.parametrize("reader", [pd.read_csv, pl.read_csv])
@pytest.mark.parametrize("spelling", [SPELLINGS[0], SPELLINGS[10], SPELLINGS[22]], ids=str)
def test_a_data_frame_agrees(reader, spelling):
    frame = reader(io.StringIO(statement(*spelling).replace(";", ",")))
    assert paid(ledger(frame)) == BOTH_WAYS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            dated("Date,Mine,Theirs,Amount", "2,ann,bob,-70", "3,ann,cy,25.5"),
            {"direction_column": "sign", "header": True},
        ),
        (statement("Amount", "70", "-25.5"), {"direction_column": "reversed-sign"}),
        (statement("Left;Right", "70;", ";25.5"), {"debit_column": "left", "credit_column": 5}),
        (statement("Way;Sum", "out;70", "in;25.5"), {"direction_column": 4, "weight_property": 5}),
        (dated("Date,Payee,Amount,Notes", "2,bob,-70,x", "3,cy,25.5,y"), {"own_account": "ann"}),
        (
            "Bank\nAccount no: ann\n\n"
            + dated("Date,Description,Debit,Credit", "2,bob,70,", "3,cy,,25.5"),
            {},
        ),
        (
            "Konto:;ann\n"
            + dated("Datum;Empfänger;IBAN;Betrag", "2;B;bob;-70", "3;C;cy;25,5", delimiter=";"),
            {},
        ),
        (
            dated(
                "Datum,Rekening,Tegenrekening,Af Bij,Bedrag (EUR)",
                "2,ann,bob,Af,70",
                "3,ann,cy,Bij,25.5",
            ),
            {},
        ),
        (
            dated(
                "Date,Account,Payee,Category,Outflow,Inflow",
                "2,ann,bob,x,70,0",
                "3,ann,cy,x,0,25.5",
            ),
            {},
        ),
        (
            dated(
                "Datum,Auftragskonto,Begünstigter,IBAN,Betrag", "2,ann,B,bob,-70", "3,ann,C,cy,25.5"
            ),
            {},
        ),
        (dated("Date,Payer,Payee,Amount", "2,ann,bob,-70", "3,cy,ann,25.5"), {}),
        (dated("Date,Sender,Receiver,Amount,D/C", "2,ann,bob,70,D", "3,cy,ann,25.5,C"), {}),
        (
            dated(
                "Date,From,To,Value_IN(ETH),Value_OUT(ETH),CurrentValue",
                "2,ann,bob,0,70,1",
                "3,cy,ann,25.5,0,1",
            ),
            {},
        ),
    ],
)
def test_other_layouts(write, text, options):
    found = ledger(write(text), **options)
    assert (paid(found), found.warnings) == (BOTH_WAYS, ())


def test_none_turns_direction_off(write):
    found = ledger(write(statement("Amount;D/C", "-70;D", "25.5;C")), direction_column="none")
    assert paid(found) == ["ann>bob 70", "ann>cy 25.5"]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("header", "balances"), [("Balance", (-70, -140, -115)), ("Balance owed", (70, 140, 115))]
)
def test_a_balance_shows_that_signs_are_reversed(write, order, header, balances):
    rows = ["2,ann,bob,70", "3,ann,bob,70", "4,ann,cy,-25"]
    rows = [f"{row},{balance}" for row, balance in zip(rows, balances, strict=True)]
    path = write(dated(f"Date,Account,Counterparty,Amount,{header}", *rows[::order]))
    assert paid(ledger(path)) == ["ann>bob 70", "ann>bob 70", "cy>ann 25"]
    assert header in ledger(path, direction_column="sign").warnings[0]


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (dated("Date,Card,Merchant,Amount", "2,ann,bob,70", "3,ann,cy,-25"), "reversed-sign"),
        (statement("Amount;Direction", "70;out", "25;sideways"), "'sideways', first on line 3"),
        (dated("Date,Mine,Theirs,Amount", "2,ann,bob,-70", "3,ann,cy,25"), "directionColumn"),
        (dated("Date,Counterparty,Amount,Notes", "2,bob,-70,x"), "ownAccount"),
        (
            "Account:,a,\nDate,Counterparty,Amount\n2023-05-01,b,-1\nAccount:,b,\n",
            "several accounts",
        ),
    ],
)
def test_an_ambiguous_statement_asks(write, text, question):
    with pytest.raises(InputError, match=question):
        ledger(write(text))


def test_a_direction_in_unknown_words_is_named(write):
    rows = ["1,a,b,5,ki", "2,a,c,6,be", "3,b,c,5,ki"]
    assert (
        "'Irány'"
        in ledger(write(dated("Date,Account,Counterparty,Amount,Irány", *rows))).warnings[0]
    )


def test_a_negative_debit_among_positive_ones_is_a_reversal(write):
    rows = ["1,a,b,5,", "2,a,c,6,", "3,a,b,-5,"]
    found = ledger(write(dated("Date,Account,Counterparty,Debit,Credit", *rows)))
    assert (paid(found), found.dropped) == (["a>c 6"], {"reversed": 1, "reversal": 1})


@pytest.mark.parametrize(
    "header", ["", "source,target,rating,time\n", "source,target,weight,time\n", "u,v,value,time\n"]
)
def test_a_negative_rating_turns_no_edge_round(write, header):
    path = write(header + "1,2,-3,5\n2,3,4,6\n3,1,4,7\n")
    assert read(path) == [("1", "2"), ("2", "3"), ("3", "1")]
    assert read(path, weight_property=3, skip_invalid=True) == [("2", "3", 4), ("3", "1", 4)]


def test_debits_and_credits_between_ends_of_unknown_meaning_are_named(write):
    rows = ["2,ann,bob,70,debit", "3,ann,cy,25.5,credit"]
    assert paid(ledger(write(dated("Date,Account,Name,Amount,Type", *rows)))) == BOTH_WAYS
    found = ledger(write(dated("Date,Mine,Theirs,Amount,Type", *rows)), header=True)
    assert "'Type' was not used" in found.warnings[0]


def test_a_statement_of_credits_alone_is_asked_about(write):
    path = write(dated("Date,Account,Counterparty,Credit", "2,ann,bob,70", "3,dan,cy,25"))
    assert "If 'Credit' holds what was paid in" in " ".join(ledger(path).warnings)
    found = ledger(path, weight_property="Credit", direction_column="sign")
    assert paid(found) == ["bob>ann 70", "cy>dan 25"]
