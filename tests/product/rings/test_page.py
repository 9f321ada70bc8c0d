"""The case page, in headless Chromium."""

import re
from dataclasses import replace

import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

import qmotif
from qmotif.local.synthetic import town_payments
from tests.support import chromium

HOSTILE = "</script><img src=x onerror=alert(1)>{{ 7 * 7 }}"
OVERLAPS = """sections => sections.flatMap(section => {
  section.style.contentVisibility = "visible";
  const frame = section.querySelector(".flow").getBoundingClientRect();
  const boxes = [...section.querySelectorAll(".flow rect")].map(box => box.getBoundingClientRect());
  const apart = (a, b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
  const outside = a => a.left < frame.left - 1 || a.right > frame.right + 1 || a.bottom > frame.bottom + 1;
  return boxes.some((a, i) => outside(a) || a.height < 14 || boxes.slice(0, i).some(b => !apart(a, b))) ? [section.id] : [];
})"""


@pytest.fixture(scope="module")
def result():
    payments, planted = town_payments()
    hostile = pl.col("payer", "payee").replace(min(planted["cycle"]), HOSTILE)
    return qmotif.rings(payments.with_columns(hostile), top=60)


@pytest.fixture
def show(tmp_path):
    with sync_playwright() as playwright:
        page, requests = playwright.chromium.launch(executable_path=chromium()).new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.on("dialog", lambda dialog: requests.append(dialog.message))

        def open_page(result):
            result.to_html(path := tmp_path / "cases.html")
            page.goto(path.as_uri())
            return page

        yield open_page
        assert len(requests) == 1


def test_filters_and_links_work_by_keyboard_and_ids_stay_text(result, show):
    page = show(result)
    expect(page.locator("header")).to_contain_text(
        re.compile(f"qmotif {qmotif.__version__}.*top: 60", re.S)
    )
    page.keyboard.press("Tab")
    page.keyboard.type("layers")
    layers = sum(ring.typology == "layers" for ring in result.rings)
    expect(page.locator("#list tbody tr:visible")).to_have_count(layers)
    page.get_by_label("Typology").select_option("")
    page.get_by_label("Account").fill("<img")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("section:focus .members")).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0


def test_no_account_hides_another_and_each_ring_prints_on_a_page(result, show):
    fan = next(ring for ring in result.rings if ring.typology == "fan-out")
    payments = [fan.payments[0].model_copy(update={"target": f"n{i}"}) for i in range(99)]
    members = {payments[0].source: "hub"} | {payment.target: "destination" for payment in payments}
    wide = fan.model_copy(
        update={"payments": payments, "members": members, "activity": fan.activity[:1] * 100}
    )
    page = show(replace(result, rings=[*result.rings, wide]))
    assert page.locator("section").evaluate_all(OVERLAPS) == []
    page.locator("section").evaluate_all("all => all.slice(7).forEach(section => section.remove())")
    page.locator("#list").evaluate("list => list.remove()")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1 + 7
