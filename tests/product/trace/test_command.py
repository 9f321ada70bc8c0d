"""What a user of trace reads: the table, the summary, the files, the page and the errors."""

import csv
import json

import pytest
from playwright.sync_api import expect, sync_playwright

import qmotif
from qmotif.local.synthetic import EXCHANGE, town_payments
from tests.support import chromium

PAYMENTS = """payer,payee,amount,currency,time
victim,mule,1000.10,EUR,2024-03-01T10:00
other,mule,500,EUR,2024-03-01T11:00
mule,SHOP,600,EUR,2024-03-02T10:00
mule,CASH,300,EUR,2024-03-03T10:00
victim,late,70,EUR,2024-04-01T10:00
"""
HOSTILE = "<img src=x onerror=alert(1)>"


def test_the_table_the_payments_and_the_report(cli, write, tmp_path):
    files = ["--payments", tmp_path / "traced.csv", "--report", tmp_path / "report.json"]
    ran = cli("trace", write(PAYMENTS), "victim", "--rule", "fifo", "--services", "SHOP", *files)
    assert ran.out.splitlines() == [
        "node,hops,received,kept,service",
        "victim,0,0.0,0.0,false",
        "mule,1,1000.1,100.1,false",
        "late,1,70.0,70.0,false",
        "SHOP,2,600.0,600.0,true",
        "CASH,2,300.0,300.0,true",
    ]
    said = ["1,070.10 EUR that victim paid", "services: 900.00 EUR (84.1%)", "accounts: 170.10 EUR"]
    places = [ran.err.index(words) for words in (*said, "another rule may give", "Read 6 nodes")]
    assert places == sorted(places)
    traced = list(csv.DictReader((tmp_path / "traced.csv").read_text().splitlines()))
    assert [(row["line"], float(row["traced"])) for row in traced] == [
        ("2", 1000.1),
        ("4", 600),
        ("5", 300),
        ("6", 70),
    ]
    report = json.loads((tmp_path / "report.json").read_text())
    assert [(s["node"], s["amount"]) for s in report["services"]] == [("SHOP", 600), ("CASH", 300)]
    assert report["kept"] + report["stopped"] == pytest.approx(report["total"])


def test_the_period_rates_and_filters_apply(write):
    def total(**options):
        return qmotif.trace(write(PAYMENTS), "victim", **options).report.total

    assert total(since="2024-03-15") == total(ignore_nodes="mule") == 70
    assert total(until="2024-03-15") == total(min_amount=100) == 1000.1
    assert total(rates={"EUR": 2}) == pytest.approx(2140.2)


def test_an_account_that_paid_nothing_is_said_to(cli, write, tmp_path):
    ran = cli("trace", write(PAYMENTS), "late", "--html", tmp_path / "page.html")
    assert [row["node"] for row in ran.rows] == ["late"]
    assert "late paid nothing. The direction backward" in ran.err
    assert "late paid nothing" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("text", "nodes", "options", "message"),
    [
        (PAYMENTS, ["vitcim"], {}, "no node 'vitcim'. Did you mean 'victim'"),
        (PAYMENTS, ["shop"], {}, "Did you mean 'SHOP'"),
        ("payer,payee,amount,time\nA2280,A2328,1,1\n", ["A228O"], {}, "Did you mean 'A2280'"),
        (PAYMENTS, [], {}, "at least one account"),
        (PAYMENTS, ["victim"], {"window": "7d"}, "cannot honour window"),
        ("payer,payee,amount\na,b,1\n", ["a"], {}, "each payment's time, .*--time-property"),
        ("payer,payee\na,b\n", ["a"], {}, "amount and time, .*--weight-property"),
    ],
)
def test_errors_name_the_fix(write, text, nodes, options, message):
    with pytest.raises(qmotif.InputError, match=message):
        qmotif.trace(write(text), nodes, **options)


def test_the_demos_large_case_ends_at_the_exchange():
    frame, rings = town_payments(400)
    result = qmotif.trace(frame, min(rings["network"]), services=EXCHANGE)
    assert {account.node for account in result.accounts} == rings["network"]
    assert result.report.stopped > 0.95 * result.report.total


def test_the_page_shows_where_all_of_the_money_went(write, tmp_path):
    path, saved = write(PAYMENTS.replace("mule", HOSTILE)), tmp_path / "traced.csv"
    result = qmotif.trace(path, "victim", rule="lifo", services="SHOP", min_share=0.2)
    result.to_html(tmp_path / "page.html")
    result.write_payments(saved)
    qmotif.trace(path, "CASH", direction="backward").to_html(tmp_path / "back.html")
    qmotif.trace(path, "late").to_html(tmp_path / "nothing.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium()).new_page()
        page.goto((tmp_path / "page.html").as_uri())
        # Of the 600 to the shop, 100 is traced, which is under the minShare.
        expect(page.locator(".fates tr")).to_have_text(
            [
                "Reached services300.00 EUR28%",
                "Still held by accounts670.10 EUR62.6%",
                "Let go in payments of which under 20% is traced (minShare)100.00 EUR9.4%",
                "All traced money1,070.10 EUR100%",
            ]
        )
        expect(page.locator("#letgo tbody td")).to_have_text([HOSTILE, "1", "100.00"])
        expect(page.locator(".flow .heading")).to_have_text(["Start", "Step 1", "End"])
        with page.expect_download() as download:
            page.get_by_text("Save the payments").click()
        assert download.value.path().read_text() == saved.read_text()

        page.get_by_label("Find an account").fill("cash")
        expect(page.locator("#in .passes div").first).to_contain_text("300.00 from victim")
        page.locator("#in .id").first.click()
        expect(page.locator("h1")).to_have_text(f"Account {HOSTILE}")
        expect(page.locator(".balance")).to_contain_text("ignores the 100.00 EUR")
        expect(page.locator("img")).to_have_count(0)

        page.goto((tmp_path / "back.html").as_uri())
        expect(page.locator(".fates tr").first).to_have_text("Began with accounts300.00 EUR100%")
        page.goto((tmp_path / "nothing.html").as_uri())
        page.locator(".reason").get_by_role("link", name="late").click()
        expect(page.locator("#out h2")).to_have_text("0 payments out")


def test_the_starting_accounts_are_named(cli, write):
    payers = [f"p{number:02}" for number in range(12)]
    path = write("payer,payee,amount,time\n" + "".join(f"{p},x,5,1\n" for p in payers))
    assert "that p00, p01, p02 and p03 paid" in cli("trace", path, *payers[:4]).err
    assert "p09 and 2 more paid" in " ".join(cli("trace", path, *payers).err.split())


def test_a_file_without_a_header_is_told_its_columns(write):
    with pytest.raises(qmotif.InputError, match="Column 3 looks like times"):
        qmotif.trace(write("a b 1709251200 900\nb c 1709337600 900\n"), "a")


def test_an_ignored_account_cannot_be_traced(write):
    with pytest.raises(qmotif.InputError, match="ignoreNodes leaves out 'victim'"):
        qmotif.trace(write(PAYMENTS), "victim", ignore_nodes="victim")


def test_an_address_stands_whole_in_the_summary(cli, write):
    address = "0x" + "ab" * 20
    path = write(f"payer,payee,amount,time\na,{address},5,1\n")
    assert address in cli("trace", path, "a", "--services", address).err
