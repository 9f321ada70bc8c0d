"""The pages in headless Chromium, and the main ways through them in Firefox too."""

import base64
import re
import shutil
import subprocess
from dataclasses import replace
from itertools import count, pairwise

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

import qmotif
from qmotif.config.times import Scale
from qmotif.local.synthetic import town_payments
from qmotif.report.lines import money
from qmotif.sinks.cases import flows
from tests.product.database.test_history import Bank
from tests.product.rings.cases import ring_of
from tests.product.rings.firefox import ENTER, firefox
from tests.product.rings.shapes import START, mules, sprawl
from tests.product.rings.test_cases import random_ring
from tests.support import SECRET, chromium, missing

HOSTILE = '=1+"</script><img src=x onerror=alert(1)>{{ 7 * 7 }}'
FAULTS = """flow => {
  const frame = flow.getBoundingClientRect();
  const all = kind => [...flow.querySelectorAll(kind)].map(part => part.getBoundingClientRect());
  const apart = (a, b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
  const within = (a, b) => a.left > b.left - 1 && a.right < b.right + 1 && a.top > b.top - 1 && a.bottom < b.bottom + 1;
  const clash = parts => parts.some((a, i) => !within(a, frame) || parts.slice(0, i).some(b => !apart(a, b)));
  const faults = {
    boxes: clash(all("rect")),
    labels: clash(all("text")),
    spilt: all(".box text").some(text => !all("rect").some(box => within(text, box))),
    tiny: all("text").some(text => text.height < 11),
    tall: frame.height > 520,
  };
  return Object.keys(faults).filter(fault => faults[fault]);
}"""


expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def result():
    def along(path, amount, start):
        return [(*pair, amount, START + start + i) for i, pair in enumerate(pairwise(path))]

    random = np.random.default_rng(2)
    dense = [(*random.choice(list("ABCDEFGHIJKL"), 2, False), 50, START + i) for i in range(90)]
    rings = [
        ring_of(along(["12", HOSTILE, "é", "12"], 900, 10**6), "cycle", rank=1),
        ring_of(along(["123", "b", "c", "d", "412"], 70_000, 0), "chain", rank=2),
        ring_of(mules(30), "scatter-gather", rank=3),
        ring_of(sprawl(hops=4), "network", ["exchange"], rank=4),
        ring_of(dense, "group", rank=5),
    ]
    review = {"status": "dismissed", "note": HOSTILE, "news": "grown", "needs_review": True}
    rings[1] = rings[1].model_copy(update=review)
    found = qmotif.rings([("a", "b")], top=60)
    return replace(found, rings=rings, scale=Scale(1, dated=True))


@pytest.fixture(scope="module")
def tab():
    """One for all tests."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium()).new_page()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a result's page, or a file. It must load nothing else, and raise no error."""
    events, paths = [], (tmp_path / f"page{number}.html" for number in count())
    tab.set_viewport_size({"width": 1280, "height": 720})
    listeners = {
        "request": lambda request: events.append(request.url),
        "dialog": lambda dialog: events.append(dialog.message),
        "pageerror": lambda error: events.append(repr(error)),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_page(result, address=""):
        path = result
        if hasattr(result, "to_html"):
            result.to_html(path := next(paths))
        tab.goto(f"{path.as_uri()}#{address}")
        expect(tab.locator("#view:not([aria-busy])")).to_have_count(1)
        return tab

    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert [event for event in events if not event.startswith((tmp_path.as_uri(), "blob:"))] == []


def column(page, table, place=1):
    return page.locator(f"#{table} tbody td:nth-child({place})").all_text_contents()


def listed(page):
    return [int(rank) for rank in column(page, "rings")]


def go(page, address):
    page.evaluate(
        """address => new Promise(done => {
          addEventListener("hashchange", () => done(), { once: true });
          location.hash = address;
        })""",
        address,
    )


def text_of(pdf):
    reader = shutil.which("pdftotext") or missing("No pdftotext.")
    command = [reader, "-layout", "-", "-"]
    text = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    return " ".join(text.split())


def test_the_list_sorts_and_filters(result, show):
    page = show(result)
    expect(page.locator("footer")).to_contain_text(
        re.compile(f"qmotif {qmotif.__version__}.*{result.report.model_checksum}.*top: 60", re.S)
    )
    for heading, order in [
        ("Amount", [3, 4, 2, 5, 1]),
        ("Amount", [1, 5, 2, 4, 3]),
        ("Accounts", [4, 3, 5, 2, 1]),
        ("To", [1, 4, 3, 5, 2]),
        ("Rank", [1, 2, 3, 4, 5]),
    ]:
        page.locator("#rings").get_by_role("button", name=re.compile(f"^{heading}")).click()
        assert listed(page) == order
    for state in ("needs review", "new or grown", "dismissed"):
        page.locator("#show").select_option(label=state)
        assert listed(page) == [2]
    page.locator("#rings a").click()
    expect(page.locator("h1 .badge")).to_have_text(["dismissed", "grown", "needs review"])
    expect(page.locator(".note")).to_contain_text(HOSTILE)
    assert not re.search("chance|luck", page.locator("body").inner_text())


def test_a_search_finds_accounts_and_ids_stay_text(result, show):
    page = show(result)
    search = page.get_by_label("Find an account")
    for typed, account in [(" 12", "12"), ("B", "B"), ("b", "b"), ("M2", "m2")]:
        search.fill(typed)
        expect(page.locator("h1")).to_have_text(f"Account {account}")
    for typed, account, ring in [("hie", "thief", 4), ("<img", HOSTILE, 1)]:
        search.fill(typed)
        assert (column(page, "matches"), listed(page)) == ([account], [ring])
    page.locator("#matches a").press("Enter")
    expect(page.locator("h1:focus")).to_have_text(f"Account {HOSTILE}")
    assert page.locator("img").count() == 0


def test_the_address_is_the_state(result, show):
    page = show(result)
    search, heading = page.get_by_label("Find an account"), page.locator("h1")
    search.press_sequentially("n1-")
    page.get_by_role("link", name="Ring 4").click()
    page.locator("#payments").get_by_role("button", name="Amount").click()
    page.get_by_label(re.compile(r"Filter: \d+ payments")).fill("n")
    page.locator("#payments").get_by_role("button", name="Next").press("Enter")
    amounts = [p.amount for p in result.rings[3].payments if "n" in p.source + p.target]
    second_page = [money(amount) for amount in sorted(amounts, reverse=True)[25:50]]
    assert column(page, "payments", 4) == second_page
    page.reload()
    expect(heading).to_have_text("Ring 4: network")
    assert column(page, "payments", 4) == second_page
    page.evaluate("history.go(-4)")
    expect(heading).to_have_text("Search for n1-")
    page.evaluate("history.back()")
    expect(search).to_have_value("")
    assert listed(page) == [1, 2, 3, 4, 5]
    for address, title in [
        ("typology=group&q=thief&ring=2", "Ring 2: chain"),
        ("ring-3", "Ring 3"),
        ("ring=3&box=constructor.1&payments.page=99&members.sort=%", "Ring 3"),
        ("ring=77", "Not on this page"),
    ]:
        go(page, address)
        expect(heading).to_contain_text(title)


def test_following_the_money_from_account_to_account(result, show):
    rows = [("a", "m", 900), ("b", "m", 300), ("m", "c", 880), ("m", "d", 295), ("c", "e", 1000)]
    first = ring_of([(*row, START + 60 * i) for i, row in enumerate(rows)])
    second = ring_of([("x", "c", 5, START), ("c", "y", 5, START + 1)], rank=2)
    page = show(replace(result, rings=[first, second]), "ring=1")
    page.locator(".box").filter(has=page.get_by_text("m", exact=True)).press("Enter")
    figures = ["intermediary", "1,200.00", "1,175.00", "0.00", "25.00", "4", "5"]
    expect(page.locator(".figures dd")).to_have_text(figures)
    expect(page.locator(".balance")).to_contain_text("At most 1,200.00, and 25.00 at the end")
    assert column(page, "in", 5) == [
        "880.00 to c 2023-11-14 22:1520.00 not passed on here",
        "295.00 to d 2023-11-14 22:165.00 not passed on here",
    ]
    page.locator("#out .account a", has_text="c").click()
    assert column(page, "out", 4) == ["880.00 from m 2023-11-14 22:15120.00 of other money"]
    # b and d deal with m too, but none of their money passes through c.
    assert sorted(page.locator(".box.lit .who").all_text_contents()) == ["a", "c", "e", "m"]
    expect(page.locator(".flow path.lit")).to_have_count(3)
    page.locator("#memberships").get_by_role("link", name="Show").click()
    assert column(page, "in", 2) == ["x"]


def test_the_main_ways_in_firefox(result, tmp_path):
    result.to_html(path := tmp_path / "page.html")
    with firefox(tmp_path / "profile") as page:
        page.send("Navigate", url=path.as_uri())
        assert page.texts("#rings h2") == ["5 rings"]
        page.type("#search", "<img")
        assert page.texts("#matches a") == [HOSTILE]
        page.type("#matches a", ENTER)
        assert page.texts("#out .account a") == ["é"]
        assert page.texts(".box.own .who")[0].startswith("=1+")
        page.send("Back")
        page.send("Back")
        page.click("#rings a[href$='ring=3']")
        page.click(".box.many .who")
        page.click("#inside .pager button:last-child")
        page.send("Refresh")
        assert page.texts("h1") == ["Ring 3: scatter-gather"]
        assert page.texts("#inside .id") == [f"m{i}" for i in range(10, 20)]
        page.click("#inside .id")
        assert page.texts("#in .passes .soft") == [
            "3.10e18 of other money",
            "0.10e18 not passed on here",
        ]
        page.click(".facts a")
        text = text_of(base64.b64decode(page.send("Print")))
    assert ("m29 intermediary" in text, "5 rings" in text) == (True, False)


def test_boxes_and_payments_open(result, show):
    rows = [(f"p{i}", "hub", 10 + i, START + i) for i in range(9)] + [("hub", "z", 126, START + 9)]
    page = show(replace(result, rings=[result.rings[2], ring_of(rows, rank=9)]), "ring=3")
    page.locator(".box", has_text="30 accounts").press("Enter")
    expect(page.locator(".opened:focus output")).to_have_text("Rows 1 to 10 of 30")
    assert column(page, "inside") == [f"m{i}" for i in range(10)]
    page.locator("#inside a", has_text="m7").click()
    expect(page.locator(".box.own")).to_contain_text("30 accounts")
    go(page, "account=hub")
    expect(page.locator("#out .passes div").nth(3)).to_have_text("75.00 in 6 more payments")
    page.get_by_role("link", name="6 more payments").click()
    assert column(page, "funders", 5) == [f"{amount}.00" for amount in range(18, 9, -1)]
    page.get_by_role("link", name="Close").click()
    expect(page.locator(".opened")).to_have_count(0)


def test_every_balance_ends_at_what_its_account_kept(result, show):
    rings = [random_ring(seed).model_copy(update={"ring_id": seed}) for seed in range(60)]
    rings = [ring for ring in rings if ring.amount and ring.first_time]
    page = show(replace(result, rings=rings))
    kept = {
        f"#ring={ring.ring_id}&account={node}": money(part.kept)
        for ring in rings
        for node, part in zip(ring.members, ring.activity, strict=True)
    }
    read = """addresses => addresses.map(address => {
      history.replaceState(null, "", address);
      dispatchEvent(new Event("popstate"));
      return document.querySelector(".balance small").textContent.match(/and (\\S+) at the end/)[1];
    })"""
    some = list(kept)[:150]  # A browser ignores more changes of the address in a row.
    assert dict(zip(some, page.evaluate(read, some), strict=True)) == {a: kept[a] for a in some}


def test_amounts_read_as_in_the_reason_and_save_as_in_the_file(result, show, tmp_path):
    amounts = [0, 0.5, 0.000012345678, 0.99996, 1.125, 2.375, 2.675, 999_960, 4e15, 2.1e22, 3e40]
    odd = ring_of([("-5", "a;b", a, START + i / 4) for i, a in enumerate(amounts)], rank=7)
    page = show(replace(result, rings=[result.rings[0], odd]), "ring=7")
    assert column(page, "payments", 4) == list(map(money, amounts))
    written = tmp_path / "payments.csv"
    for ring in (odd, result.rings[0]):
        go(page, f"ring={ring.ring_id}&q=")
        with page.expect_download() as download:
            page.get_by_text("Save the payments").click()
        replace(result, rings=[ring]).write_payments(written)
        assert download.value.path().read_text("utf-8-sig") == written.read_text("utf-8")
    assert pl.read_csv(written)["target"].to_list() == [f"'{HOSTILE}", "é", "12"]


def test_any_case_fits_a_screen_and_a_telephone(result, show):
    large = [ring_of(sprawl(), "network", ["exchange"], rank=6), ring_of(mules(300), rank=7)]
    assert len(large[0].members) > 800
    small = [random_ring(seed).model_copy(update={"ring_id": 8 + seed}) for seed in range(10)]
    page = show(replace(result, rings=[*result.rings, *large, *small]))
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 720})
        for address in [*(f"ring={number}" for number in range(1, 18)), "account=m3", "ring=6"]:
            go(page, address)
            assert page.locator(".flow").evaluate(FAULTS) == [], address
            assert page.evaluate("document.documentElement.scrollWidth") == width, address
        assert {"thief", "partner", "exchange"} <= set(page.locator(".who").all_text_contents())
    go(page, "")
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_one_ring_prints_whole_and_legibly(result, show):
    page = show(result, "ring=4&payments.find=thief&members.page=2")
    text, ring = text_of(page.pdf(format="A4")), result.rings[3]
    assert re.findall(r"Ring \d+|\d+ rings", text) == ["Ring 4"]
    assert all(f"{p.source} {p.target} {money(p.amount)}" in text for p in ring.payments)
    assert all(f"{node} {role}" in text for node, role in ring.members.items())
    assert re.search(f"qmotif {qmotif.__version__}.*top: 60", text)
    expect(page.locator("#payments input")).to_have_value("thief")

    page.set_viewport_size({"width": 703, "height": 900})  # A4 within its margins.
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    smallest = """parts => Math.min(...parts.map(part =>
      parseFloat(getComputedStyle(part).fontSize) * (part.getScreenCTM?.().a ?? 1)))"""
    pixels = page.locator("text, td, th, small, p, dd").evaluate_all(smallest)
    faults = page.locator(".flow.print").evaluate(FAULTS)
    page.emulate_media(media="null")
    assert (pixels * 72 / 96 >= 8, faults) == (True, [])


def test_dates_names_ids_and_currencies(show, write):
    names = {"a": "Müller AG", "b": "שלום בעמ", "c": "c Ltd"}
    rows = ["source,target,amount,currency,time,ref,payer,payee"]
    for ref, (day, (a, b)) in enumerate(zip("112", pairwise("abca"), strict=True), start=1):
        rows.append(
            f"{a},{b},{900 + 200 * (a == 'b')},EUR,2024-01-0{day},T{ref},{names[a]},{names[b]}"
        )
    columns = {"source_name_column": "payer", "target_name_column": "payee", "id_property": "ref"}
    ends = {"source_column": "source", "target_column": "target"}
    result = qmotif.rings(write("\n".join(rows)), top=1, **columns, **ends)
    assert "900.00 EUR from account a (Müller AG)" in result.rings[0].reason
    assert sorted(result.to_frame()["name"]) == sorted(names.values())
    page = show(result)
    cells = ["2024-01-01", "a Müller AG", f"b {names['b']}", "900.00 EUR", "T1", "2"]
    expect(page.locator("#payments tbody tr", has_text="T1").locator("td")).to_have_text(cells)
    box = page.locator(".box", has_text="c Ltd").first
    expect(box.locator("text")).to_have_text(["c", "c Ltd", "got 1.1k"])
    expect(page.locator(".when title")).to_have_text(
        ["2024-01-01: 2 payments, 2,000.00 EUR", "2024-01-02: 1 payment, 900.00 EUR"]
    )
    assert not re.search("00:00|hours", page.locator("main").inner_text())
    page.get_by_label("Find an account").fill("muller")
    assert column(page, "matches") == ["a Müller AG"]


def test_a_right_to_left_id_leaves_the_reason_in_order(result, show):
    rows = [("אבג", "x", 70, START), ("דהו", "x", 30, START + 9), ("x", "y", 100, START + 99)]
    ring = ring_of(rows)
    page = show(replace(result, rings=[ring]))
    # As plain text too, since a reason also goes to a terminal and to Neo4j.
    lefts = """(reason, [text, words]) => {
      reason.style.whiteSpace = "pre";
      reason.textContent = text;
      return words.map(word => {
        const range = new Range();
        range.setStart(reason.firstChild, text.indexOf(word));
        range.setEnd(reason.firstChild, text.indexOf(word) + word.length);
        return range.getBoundingClientRect().left;
      });
    }"""
    expect(page.locator(".reason a")).to_have_text(["אבג", "דהו", "y"])
    text = ring.reason.replace(" and 30.00", ", 30.00")
    places = page.locator(".reason").evaluate(lefts, [text, ["70.00", "אבג", "30.00", "דהו"]])
    assert places == sorted(places)


def test_an_owners_accounts_share_their_money(result, show):
    ring = ring_of([("x", "a", 100, START), ("a", "b", 40, START + 5), ("b", "y", 90, START + 60)])
    ring.activity[1].owner = ring.activity[2].owner = "Owner 7"
    ring.members["y"], ring.activity[3].kept, ring.activity[3].put_in = "external", None, None
    page = show(replace(result, rings=[ring]), "account=b")
    assert column(page, "out", 4) == ["90.00 from x 2023-11-14 22:13"]
    assert column(page, "in", 4) == ["within one owner's accounts"]
    expect(page.locator(".balance h2")).to_contain_text(re.compile("owner's 2 .* 10.00 at the end"))
    page.get_by_role("link", name="Owner 7").click()
    assert column(page, "matches") == ["a", "b"]
    go(page, "account=y")
    expect(page.locator("main")).to_contain_text(
        re.compile("Keptnot known.*seen only in part", re.S)
    )


def test_a_page_says_what_it_leaves_out(result, show, monkeypatch):
    monkeypatch.setattr(flows, "MOST_PAYMENTS", 43)
    ring = result.rings[3]
    page = show(replace(result, rings=[result.rings[0], ring]), "ring=4&payments.sort=-Amount")
    left_out = len(ring.payments) - 40
    expect(page.locator(".cut")).to_contain_text(re.compile(f"largest 40 .* out {left_out} pay"))
    expect(page.locator("footer")).to_contain_text(f"leaves out {left_out}.")
    largest = sorted((payment.amount for payment in ring.payments), reverse=True)
    assert column(page, "payments", 4) == list(map(money, largest[:25]))
    go(page, "account=exchange")
    expect(page.locator("main")).to_contain_text("no balance is drawn")
    go(page, "ring=1")
    expect(page.locator("#payments h2")).to_have_text("3 payments")
    expect(page.locator(".cut")).to_have_count(0)


def test_the_validation_page_has_the_same_tables(show):
    tested = qmotif.backtest(town_payments(400)[0], trials=1)
    page = show(tested)
    assert column(page, "cases", 4) == [f"{case.mean_overlap:.2f}" for case in tested.report.cases]
    page.locator("#cuts").get_by_role("button", name="maxExpected").click()
    page.reload()
    expect(page.locator("#cuts [aria-sort=descending]")).to_have_text("maxExpected")
    cuts = sorted((cut.max_expected for cut in tested.report.cuts), reverse=True)
    assert list(map(float, column(page, "cuts"))) == cuts


def test_rings_from_neo4j_show_their_statuses_and_print_their_history(
    db, monkeypatch, cli, show, tmp_path
):
    bank = Bank(db, monkeypatch)
    bank.pay(*"abcd")
    bank.pay(*"xyz")
    bank.night(node_key="accountNumber", top=7)
    qmotif.review(db.uri, 1, "confirmed", note=HOSTILE, by="desk 1")
    qmotif.review(db.uri, 2, "dismissed")
    bank.pay(*"de")
    page = show(bank.night(node_key="accountNumber", top=7))
    rings = ["Ring 1 network confirmed grown needs review", "Ring 2 network dismissed"]
    assert column(page, "rings", 2) == rings
    page.locator("#show").select_option(label="dismissed")
    assert column(page, "rings", 2) == rings[1:]
    assert SECRET not in page.content()

    assert cli("export", db.uri, "-o", tmp_path / "stored.html").status == 0
    page = show(tmp_path / "stored.html", "ring=1")
    assert column(page, "history", 2) == ["alert: new", "verdict: confirmed", "alert: grown"]
    assert column(page, "history", 8) == ["", HOSTILE, ""]
    for table, payees in (("verdict2", "bcd"), ("payments", "bcde")):
        expect(page.locator(f"#{table} td:nth-child(3) .id")).to_have_text(list(payees))
    text = text_of(page.pdf(format="A4"))
    assert re.search(rf"desk 1.*raised by qmotif {qmotif.__version__}, run 1\. Op.*top: 7", text)
    assert ("Ring 2" in text, SECRET in page.content()) == (False, False)
    go(page, "ring=2")
    expect(page.locator("main")).to_contain_text("covered the payments above")
