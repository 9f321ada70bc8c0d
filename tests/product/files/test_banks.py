"""camt, MT940 and OFX."""

import re

import pytest

import qmotif
from qmotif import InputError
from tests.product.files.banks import (
    camt,
    camt_amount,
    camt_entry,
    camt_party,
    mt940,
    ofx,
    ofx_entry,
)
from tests.product.files.reading import ledger, paid, said

IN_BATCH = '<AmtDtls><TxAmt><Amt Ccy="EUR">20</Amt></TxAmt></AmtDtls>'
ENTRIES = [
    camt_entry(1, 100, camt_party("Dbtr", "a")),
    camt_entry(
        2, -50, camt_party("Cdtr", "b", camt_amount(-30)) + camt_party("Cdtr", "c", IN_BATCH)
    ),
    camt_entry(3, -7, camt_party("Cdtr", "d")),
    camt_entry(4, 7, camt_party("Cdtr", "d"), "<RvslInd>true</RvslInd>"),
    camt_entry(5, -1),
    camt_entry(6, -9, camt_party("Cdtr", "e"), "<Sts><Cd>PDNG</Cd></Sts>"),
]
FIELDS = [
    ":61:2305010501C100,NTRFNONREF//R1\n:86:166?00GUTSCHRIFT?31a?32N a",
    ":61:230502D30,00NTRFNONREF//R2\n:86:/TRTP/SEPA/IBAN/b/NA\nME/N b/REMI/x",
    ":61:230502DR20,NTRFNONREF//R2\n:86:/CNTP/c/BIC/N c//",
    ":61:230503D7,NTRFNONREF\n:86:116?31d",
    ":61:230504RD7,NTRFNONREF\n:86:116?31d",
    ":61:230505D1,NCHGNONREF",
]
EXPECTED = ["5001>b 30", "5001>c 20", "a>5001 100"]
STATEMENTS = {
    "camt.053": lambda closing: camt(ENTRIES, closing),
    "camt.052": lambda closing: camt(ENTRIES, closing, ("BkToCstmrAcctRpt", "Rpt", "PRCD", "ITBD")),
    "camt with a prefix": lambda closing: re.sub(
        "<(/?)(?=[A-Z])", r"<\1c:", camt(ENTRIES, closing)
    ).replace("xmlns", "xmlns:c"),
    "MT940": lambda closing: mt940(FIELDS, closing),
    "MT940 in its envelope": lambda closing: (
        "{1:F01BANKDEFFAXXX}{2:O940}{4:\r\n"
        + mt940(FIELDS, closing).replace("\n", "\r\n")
        + "}{5:{CHK:1}}"
    ),
    "MT940 in two pages": lambda closing: (
        mt940(FIELDS[:1], 90) + "\n" + mt940(FIELDS[1:], closing, "C230501EUR90,")
    ),
}


@pytest.mark.parametrize("name", STATEMENTS)
def test_batches_reversals_and_fees_reconcile(write, name):
    found = ledger(write(STATEMENTS[name](39)))
    assert paid(found) == EXPECTED
    assert found.dropped.items() >= {"noCounterparty": 1, "reversed": 1, "reversal": 1}.items()
    assert found.balances["reconciled"].to_list() == [True]
    assert dict(zip(found.names, found.nodes.titles, strict=True))["b"] == "N b"
    assert "the balance is 2 higher" in said(ledger(write(STATEMENTS[name](41))))


def test_two_formats_of_one_statement_count_once(write):
    paths = [write(STATEMENTS[name](39), name) for name in ("camt.053", "MT940")]
    assert paid(ledger(paths)) == EXPECTED


def test_a_missing_statement_is_named(write):
    text = mt940(FIELDS[:1], 90) + "\n" + mt940(FIELDS[1:2], 50, "C230501EUR80,")
    assert "none closes with 80, the balance before line 14" in said(ledger(write(text)))


def test_a_batch_that_does_not_add_up_is_named(write):
    parts = camt_party("Cdtr", "b", camt_amount(-30)) + camt_party("Cdtr", "c")
    found = ledger(write(camt([camt_entry(2, -50, parts)], -60)))
    assert paid(found) == ["5001>b 30"]
    assert "differ from that by 20" in said(found)


def test_a_free_text_is_the_party_unless_a_pattern_finds_it(write):
    path = write(mt940([":61:230501C15,NTRFNONREF\n:86:Ref 88231 from Ann"], 5))
    assert "--counterparty-pattern" in said(ledger(path))
    assert paid(ledger(path, counterparty_pattern="from (.*)")) == ["Ann>5001 15"]


@pytest.mark.parametrize("version", [1, 2])
def test_ofx(write, version):
    entries = [
        ofx_entry(1, "+100,50", "A &amp; B", MEMO="") | {"DTPOSTED": "20230501220000.000[-5:EST]"},
        ofx_entry(2, -9, "c"),
        ofx_entry(3, -8, "c", CORRECTFITID=2, CORRECTACTION="REPLACE"),
    ]
    read = qmotif.payments(write(ofx(entries, 92.5, version=version)))
    frame = read.to_frame()
    assert frame.select("id", "source", "target", "amount", "currency").rows() == [
        ("1", "A & B", "5001", 100.5, "EUR"),
        ("3", "5001", "c", 8, "EUR"),
    ]
    assert f"{frame['time'][0]:%d %H}" == "02 03"
    assert read.report.balance_counts == {"unchecked": 1}


@pytest.mark.parametrize(("closing", "gap"), [(4, None), (3, -1)])
def test_an_ofx_statement_opens_with_the_balance_of_the_one_before(write, closing, gap):
    first, second = ofx_entry(1, 5, "a"), ofx_entry(20, -6, "b")
    paths = [write(ofx([first], 10, day=15), "1"), write(ofx([first, second], closing), "2")]
    balances = {each.file: each for each in qmotif.payments(paths).report.balances}
    assert (balances["2"].reconciled, balances["2"].gap) == (gap is None, gap)
    assert paid(ledger(paths)) == ["5001>b 6", "a>5001 5"]


ENTITY = '?><!DOCTYPE d [<!ENTITY a "aa">]>'
DEEP = "<a>" * 10_000 + "</a>" * 10_000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (camt(ENTRIES, 39).replace("?>", ENTITY, 1), "XML entities"),
        (ofx([], 1, version=2).replace("?>", ENTITY, 1), "XML entities"),
        (camt([DEEP], 39), "nested over 100"),
        (ofx([], 1).replace("<BANKTRANLIST>", DEEP), "nested over 100"),
        (f"<graphml>{DEEP}</graphml>", "nested over 100"),
        (camt(ENTRIES, 39)[:-40], "not valid camt"),
        (camt(ENTRIES, 39).replace(">100<", ">1,00<"), "Ntry on line 4"),
        (camt([], 39), "no entries"),
        (ofx([ofx_entry(1, 5, "a")], 1)[:-20], "cut off"),
        (ofx([ofx_entry(1, "$5", "a")], 1), "line 5 has no readable amount"),
        (ofx([ofx_entry(41, 5, "a")], 1), "unreadable time"),
        (mt940([":61:230501X5,NTRF"], 1), "Line 5 is not valid MT940"),
    ],
    ids=range(12),
)
def test_a_bad_file_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        ledger(write(text))
