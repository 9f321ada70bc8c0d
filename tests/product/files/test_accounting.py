"""Each row is a payment or is left out for a reason, and each column is used or named."""

import io
import json
import re
import shlex
import zipfile
from datetime import date, time
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import qmotif
from qmotif import InputError
from qmotif.sources import vocabulary
from tests.product.files.reading import dated, kept, ledger, paid, said
from tests.support import ROOT

PLAIN = "date,payer,payee,amount"
STATEMENT = "Date,Account,Counterparty,Amount"
UNDONE = {"reversed": 1, "reversal": 1}


def test_rows_in_are_rows_kept_and_rows_left_out(write, cli, tmp_path):
    rows = ["1,a,b,5,ok", "2,b,c,7,failed", "3,c,c,2,ok", "4,c,d,0,ok", "5,d,e,1,ok", "9,e,f,8,ok"]
    first = write(dated(f"{PLAIN},status", *rows, "5,x,y,lots,ok") + "\nTotal,,,23,", "1.csv")
    second = write(dated(PLAIN, "1,a,b,5", "2,b,=f,3"), "2.csv")
    options = "--skip-invalid", "--min-amount", 2, "--until", "2023-05-08"
    ran = cli("payments", first, second, *options, "--left-out", out := tmp_path / "out.csv")
    assert ran.out.splitlines() == [
        "id,source,target,amount,currency,time,file,line",
        "1.csv:2,a,b,5.0,,2023-05-01T00:00:00Z,1.csv,2",
        "2.csv:3,b,'=f,3.0,,2023-05-02T00:00:00Z,2.csv,3",
    ]
    left_out = pl.read_csv(out)
    reasons = "failed selfLoop movesNothing belowMinAmount outsidePeriod invalid totals repeated"
    assert left_out["reason"].to_list() == reasons.split()
    assert left_out["line"].to_list() == [3, 4, 5, 6, 7, 8, 9, 2]
    assert "status=failed" in left_out["cells"][0]


def test_an_output_is_what_its_name_says(write, cli, tmp_path):
    path = write(dated(PLAIN, "1,a,b,5"))
    cli("weights", path, "--motif", "edge", "-o", tmp_path / "r.json")
    cli("weights", path, "--motif", "edge", "-o", tmp_path / "r.jsonl")
    row = {"source": "a", "target": "b", "weight": 1}
    assert json.loads((tmp_path / "r.json").read_text()) == [row]
    assert json.loads((tmp_path / "r.jsonl").read_text()) == row


@pytest.mark.parametrize(
    ("header", "payment", "reversal"),
    [
        (f"{PLAIN},type", "a,b,7,wire", "a,b,-7,reversal"),
        (f"{PLAIN},type", "a,b,7,wire", "a,b,7,Payment Reversal"),
        (f"{PLAIN},Umsatzart", "a,b,7,x", "b,a,7,STORNO"),
        (f"{PLAIN},is_reversal", "a,b,7,false", "a,b,7,true"),
        (f"{PLAIN},id,reversal_of", "a,b,7,t,", "a,b,7,u,t"),
        (f"{PLAIN},id,type", "a,b,7,t,wire", "a,b,7,t,reversal"),
        (f"{PLAIN},type", "a,b,7,sale", "a,b,7,Refund"),
        (f"{PLAIN},type", "a,b,7,sale", "a,b,-7,Refund"),
        (PLAIN, "a,b,7", "a,b,-7"),
        (f"{STATEMENT},D/C", "a,b,7,D", "a,b,7,RD"),
        (f"{STATEMENT},D/C", "a,b,7,D", "a,b,-7,D"),
        (f"{STATEMENT},Memo", "a,b,-7,rent", "a,b,7,Reversal of rent"),
        (f"{STATEMENT},Type", "a,b,-7,wire", "a,Reversal 88,7,Reversal"),
    ],
)
def test_a_reversal_undoes_its_payment(write, header, payment, reversal):
    other = payment.replace("b,", "c,", 1).replace(",t,", ",v,")
    found = ledger(write(dated(header, f"1,{payment}", f"2,{reversal}", f"3,{other}")))
    assert (paid(found), found.dropped, found.warnings) == (["a>c 7"], UNDONE, ())


@pytest.mark.parametrize("states", [("reversed", "done"), ("done", "reversed")])
def test_a_state_on_either_row_undoes_both(write, states):
    rows = [f"1,a,b,-7,wire,{states[0]}", f"2,a,b,7,reversal,{states[1]}", "3,a,c,-1,wire,done"]
    assert paid(ledger(write(dated(f"{STATEMENT},Type,Status", *rows)))) == ["a>c 1"]


def test_a_reversal_finds_its_payment_in_another_file_and_undoes_one(write):
    rows = ["1,a,b,7,wire", "2,a,b,7,wire", "3,a,b,7,reversal"]
    parts = enumerate((rows[:2], rows[1:], rows[2:]))
    found = ledger([write(dated(f"{PLAIN},type", *part), f"{n}.csv") for n, part in parts])
    assert (paid(found), found.dropped) == (["a>b 7"], {"repeated": 2, **UNDONE})


@pytest.mark.parametrize("amount", [3, -3])
def test_a_reversal_of_a_part_is_money_paid_back(write, amount):
    found = ledger(write(dated(f"{PLAIN},type", "1,a,b,7,wire", f"2,a,b,{amount},reversal")))
    assert paid(found) == ["a>b 7", "b>a 3"]
    assert "went back: the row on line 3" in found.warnings[0]


@pytest.mark.parametrize("others", [[], ["1,o,a,9", "1,p,a,9", "3,a,c,1"]])
def test_a_later_row_with_a_minus_undoes_its_twin(write, others):
    found = ledger(write(dated(PLAIN, "1,a,b,7", "2,a,b,-7", *others)))
    assert (len(paid(found)), found.dropped) == (len(others), UNDONE)


def test_signs_that_overrule_a_payer_and_a_payee_are_named(write):
    found = ledger(write(dated(PLAIN, "1,o,m,7", "2,m,b,-3")), direction_column="sign")
    assert "The headers name payer and payee, yet" in found.warnings[0]


def test_a_transactions_input_is_no_payer(write):
    assert paid(ledger(write("from,to,value,input\na,b,5,0x"))) == ["a>b 5"]


def test_in_a_charge_the_sign_shows_who_paid(write):
    path = write(dated("Date,From,To,Amount", "1,o,m,+ $50", "2,n,m,- $45", "3,m,p,- $4"))
    assert kept(path, "o") == {"n": 45, "p": 4, "m": 1}


@pytest.mark.parametrize(
    ("header", "moves", "moves_not"),
    [
        ("pending", "false", "true"),
        ("IsPending", "0", "1"),
        ("Posted", "yes", "no"),
        ("deleted", "N", "Y"),
        ("callType", "call", "DELEGATECALL"),
        ("type", "call", "static_call"),
        ("Balance Impact", "Debit", "Memo"),
    ],
)
def test_a_flag_or_a_kind_says_that_no_money_moved(write, header, moves, moves_not):
    path = write(dated(f"{PLAIN},{header}", f"1,a,b,5,{moves_not}", f"2,a,c,5,{moves}"))
    assert paid(ledger(path)) == ["a>c 5"]


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Notes", ["b,-3,split in two", "b,-1,split 1", "b,-2,split 2"], ["a>b 3"]),
        ("Category", ["b,-3,Split", "b,-1,Food", "b,-2,Tools"], ["a>b 3"]),
        ("Memo", ["b,-1,Split (1/2)", "b,-2,Split (2/2)"], ["a>b 1", "a>b 2"]),
        (
            "id,parent_id",
            ["b,-1,u,t", "c,-2,v,t", "d,-9,w,", "x,-3,t,"],
            ["a>b 1", "a>c 2", "a>d 9"],
        ),
    ],
)
def test_a_split_counts_once(write, header, rows, expected):
    path = write(dated(f"{STATEMENT},{header}", *(f"1,a,{row}" for row in rows)))
    assert paid(ledger(path)) == expected


def test_inputs_share_each_output(write):
    rows = [f"1,t,{i},{o}" for i in ("a,6", "b,2") for o in ("x,4", "y,2")]
    found = ledger(
        write(dated("time,txid,vin address,vin value,output address,output value", *rows))
    )
    assert (paid(found), found.warnings) == (["a>x 3", "a>y 1.5", "b>x 1", "b>y 0.5"], ())


@pytest.mark.parametrize(
    ("header", "amount", "rates"),
    [
        ("amount_cents", "250", None),
        ("Paid out (pence),Paid in (pence)", "250,", None),
        ("Amount (minor units),currency", "5,JPY", {"EUR": 1, "JPY": 0.5}),
        ("Amount in thousands", "0.0025", None),
        ("Betrag (£)", "5", {"EUR": 1, "GBP": 0.5}),
    ],
)
def test_files_in_other_units_are_converted(write, header, amount, rates):
    euros = write(dated(f"{PLAIN} EUR", "1,a,b,9"), "1.csv")
    other = write(dated(f"date,payer,payee,{header}", f"2,b,c,{amount}"), "2.csv")
    assert paid(ledger([euros, other], rates=rates)) == ["a>b 9", "b>c 2.5"]
    if rates:
        with pytest.raises(InputError, match=r"'1\.csv' are in EUR.*--rates"):
            ledger([euros, other])


def test_an_exchange_pays_in_its_source_currency(write):
    header = (
        "Created on,Direction,Source name,Source amount (after fees),Source currency,Target name,"
    )
    header += "Target amount (after fees),Target currency"
    found = ledger(
        write(dated(header, "1,IN,a,8,EUR,m,8,EUR", "2,OUT,m,4,USD,b,400,JPY")),
        rates="EUR=1,USD=0.5",
    )
    assert (paid(found), found.warnings) == (["a>m 8", "m>b 2"], ())


@pytest.mark.parametrize(
    ("header", "earlier", "later"),
    [
        ("Date,Time,Time Zone", "2023-11-05,01:40,EDT", "2023-11-05,01:10,EST"),
        ("timestamp,tz", "2023-05-01 12:00,Asia/Tokyo", "2023-05-01 08:00,Europe/Paris"),
        ("Posted,utc_offset", "2023-05-01T12:00:00,+02:00", "2023-05-01T11:00:00,-01:00"),
        ("Booked", "2023-05-01", "2023-05-02"),
    ],
)
def test_times_in_zones_and_under_other_headers(write, header, earlier, later):
    assert kept(write(f"payer,payee,amount,{header}\na,b,5,{earlier}\nb,c,5,{later}"), "a") == {
        "c": 5
    }


@pytest.mark.parametrize("header", ["Zahlungspflichtige*r,Zahlungsempfänger*in", "Fizető,Címzett"])
@pytest.mark.parametrize("options", [{}, {"own_account": "7"}])
def test_a_statement_that_names_both_parties(write, header, options):
    rows = ["1,Olga,Mia,x,9", "2,Mia,Nick,y,-5", "3,Mia,Pete,z,-1"]
    path = write(dated(f"Datum,{header},IBAN,Betrag", *rows))
    assert paid(ledger(path, **options)) == ["Mia>Nick 5", "Mia>Pete 1", "Olga>Mia 9"]


@pytest.mark.parametrize("pattern", ["[^/]+$", "[0-9]/(.+)", r"(?<=\d/)\w+"])
def test_a_pattern_takes_the_party_out_of_a_narration(write, pattern):
    path = write(
        "Account: a\n" + dated("Date,Particulars,Amount", "1,X/1001/b,-5", "2,X/1002/b,-6")
    )
    assert "--counterparty-pattern" in ledger(path).warnings[0]
    found = ledger(path, counterparty_pattern=pattern)
    assert (paid(found), found.warnings) == (["a>b 5", "a>b 6"], ())
    assert "does not match 2" in ledger(path, counterparty_pattern="^Y").warnings[0]


def test_an_id_with_a_stray_full_stop_is_named(write):
    assert "'b' and 'b.'" in said(ledger(write(dated(PLAIN, "1,a,b,5", "2,b.,c,5"))))


FIRST, BOTH = ["a>b 5"], ["a>b 5", "a>c 4"]
ADVICE = {
    "a flag": (dated(f"{PLAIN},shadow", "1,a,b,5,no", "2,a,c,4,yes"), "--drop-rows", FIRST),
    "a test flag": (dated(f"{PLAIN},is_test", "1,a,b,5,0", "2,a,c,4,1"), "--drop-rows", FIRST),
    "a kind": (dated(f"{PLAIN},Type", "1,a,b,5,Sale", "2,a,c,4,Card hold"), "--drop-rows", FIRST),
    "a parent": (dated(f"{PLAIN},id,parent", "1,a,b,5,t,", "2,a,c,4,u,t"), "--drop-rows", FIRST),
    "a fee": (dated(f"{PLAIN},Fee", "1,a,b,5,0", "2,a,c,5,1"), "--fee-property", BOTH),
    "a contract": (
        dated(f"{PLAIN},symbol,contract", "1,a,b,5,T,x", "2,a,c,4,T,y"),
        "--drop-rows",
        FIRST,
    ),
    "a unit": (
        dated(f"{PLAIN},unit", "1,a,b,5,x", "2,a,c,400,y"),
        "--currency-property 'unit' --rates x=1 --rates y=0.01",
        BOTH,
    ),
    "a zone": (
        dated(f"{PLAIN},zone", "1,a,b,5,north", "2,a,c,4,south"),
        "--ignore-columns zone",
        BOTH,
    ),
    "signs against marks": (
        dated(f"{STATEMENT},D/C", "1,a,b,-5,C", "2,c,a,4,D"),
        "--direction-column sign",
        BOTH,
    ),
    "no account": (dated("Date,Counterparty,Amount,Notes", "1,b,-5,x"), "--own-account a", FIRST),
    "no party": (
        "Account: a\n" + dated("Date,X,Y,Amount,Payee,Merchant", "1,p,q,-5,b,z"),
        "--target-column Payee",
        FIRST,
    ),
    "no ends": ("x,y,z,amount\nq,a,b,5", "--source-column y --target-column z", FIRST),
    "a card": (
        dated("Date,Card,Merchant,Amount", "1,a,b,5", "2,c,a,-4"),
        "--direction-column reversed-sign",
        BOTH,
    ),
    "two columns": (
        dated("Date,Account,Counterparty,Ki,Be", "1,a,b,5,", "2,c,a,,4"),
        "--debit-column Ki --credit-column Be",
        BOTH,
    ),
    "a signed column": (
        dated("Date,Account,Counterparty,Net", "1,a,b,-5", "2,c,a,4"),
        "--weight-property Net",
        BOTH,
    ),
    "negative amounts": (
        dated("Date,Mine,Theirs,Amount", "1,a,b,-5", "2,c,a,4"),
        "--direction-column sign --header",
        BOTH,
    ),
    "a date": (f"{PLAIN}\n01/02/2023,a,b,5", "--date-order dmy", FIRST),
    "a mark": (f'{PLAIN}\n2023-05-01,a,b,"5,000"', "--decimal comma", FIRST),
    "two currencies": (dated(PLAIN, "1,a,b,€5", "2,a,c,$8"), "--rates EUR=1 --rates USD=0.5", BOTH),
    "two times": (
        "payer,payee,amount,created date,paid date\na,b,5,2023-05-01,2023-05-09",
        "--time-property 'paid date'",
        FIRST,
    ),
    "a state": (dated(f"{PLAIN},status", "1,a,b,5,ok", "2,a,c,4,odd"), "--keep-status ok", FIRST),
    "a broken row": (
        dated(PLAIN, *(f"{day},a,b,5" for day in range(1, 25)), "25,a,,5"),
        "--skip-invalid",
        FIRST * 24,
    ),
}


@pytest.mark.parametrize("case", ADVICE)
def test_advice_works(write, cli, case):
    """The message names the option. Where it gives a value too, that one is used as it stands."""
    text, advice, expected = ADVICE[case]
    path, flags = write(text), shlex.split(advice)
    try:
        message = " ".join(qmotif.payments(path).report.warnings)
    except InputError as error:
        message = str(error)
    first, *rest = flags[0][2:].split("-")
    assert flags[0] in message or first + "".join(map(str.title, rest)) in message
    if len(flags) == 1 and (given := re.search(f"{flags[0]} '[^']*'", message)):
        flags = shlex.split(given[0])
    ran = cli("payments", path, *flags)
    assert (
        sorted(f"{r['source']}>{r['target']} {float(r['amount']):g}" for r in ran.rows) == expected
    )
    assert flags[0] not in ran.err or flags[0] in ("--keep-status",)


def test_saved_options_read_the_next_export(write, cli, tmp_path):
    path, saved = write("Nap;Kinek;Mennyi\n01/02/2023;b;-5,000"), tmp_path / "bank.json"
    options = "--own-account a --target-column Kinek --weight-property Mennyi --time-property Nap"
    first = cli(
        "payments",
        path,
        *options.split(),
        "--decimal",
        "comma",
        "--date-order",
        "dmy",
        "--min-amount",
        1,
        "--save-options",
        saved,
    )
    assert cli("payments", path, "--options-file", saved).rows == first.rows
    assert "minAmount" not in json.loads(saved.read_text())
    assert paid(ledger(path, options_file=saved, own_account="z")) == ["z>b 5"]
    for text, problem in (
        ("{", "as JSON"),
        ("[]", "an object"),
        ('{"write": true}', "no option for"),
    ):
        with pytest.raises(InputError, match=problem):
            ledger(path, options_file=write(text, "bad.json"))


def test_each_meaning_of_the_table_is_used_and_explained():
    code = " ".join(path.read_text() for path in Path(vocabulary.__file__).parent.rglob("*.py"))
    manual = (ROOT / "docs/words.md").read_text()
    for section in vocabulary.SECTIONS.values():
        for meaning, listed in section.items():
            assert re.search(f"[\"']{meaning}[\"']", code), meaning
            assert f"`{meaning}`" in manual
            assert listed == listed.lower()


def workbook(sheets, hidden=(), epoch=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.active = len(sheets) - 1
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_visible_sheets_with_the_same_columns_are_one_table(write):
    def month(*row):
        return [PLAIN.split(","), [date(2023, 5, 1), *row]]

    sheets = {"old": month("a", "z", 1), "About": [["Made by the bank"]], "May": month("a", "b", 5)}
    path = write(workbook(sheets | {"June": month("b", "c", 1e-12)}, hidden=["old"]), "b.xlsx")
    read = qmotif.payments(path)
    assert read.to_frame().select("target", "amount", "file", "line").rows() == [
        ("b", 5, "b.xlsx[May]", 2),
        ("c", 1e-12, "b.xlsx[June]", 2),
    ]
    assert "'old', 'About'" in read.report.warnings[0]
    assert paid(ledger(path, sheet="old")) == ["a>z 1"]


@pytest.mark.parametrize("margin", [[], [None, None]])
@pytest.mark.parametrize("cells", [("#REF!", None), (0, "#DIV/0!"), (None, "=1+1")])
def test_a_cell_with_an_error_or_no_saved_value_is_refused(write, cells, margin):
    rows = [
        ["Date", "Account", "Payee", "Debit", "Credit"],
        [1, "a", "b", 5],
        [2, "a", "c", *cells],
    ]
    with pytest.raises(InputError, match=r"'#.*' on line 4"):
        ledger(write(workbook({"S": [[], *([*margin, *row] for row in rows)]})))


def test_a_workbook_that_counts_from_1904(write):
    rows = [["Date", "Time", "payer", "payee"], [date(1970, 1, 2), time(1), "a", "b"]]
    data = workbook({"S": rows}, epoch=CALENDAR_MAC_1904)
    assert b"date1904" in zipfile.ZipFile(io.BytesIO(data)).read("xl/workbook.xml")
    assert ledger(write(data)).graph.times.tolist() == [90_000]
