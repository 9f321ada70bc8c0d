"""The real Neo4j Browser, in headless Chromium. QMOTIF_SCREENSHOT names a file for a picture."""

import os
import re

from playwright.sync_api import expect, sync_playwright

import qmotif
from tests.planted import payment_network
from tests.support import PASSWORD, ROOT, chromium

CALL = (
    "CALL qmotif.cluster.write({motif: 'cycle3', timeProperty: 'time', window: 'P7D', "
    "clusterLabels: true}) YIELD communityCount"
)


def test_browser_calls_the_procedure_and_colours_the_rings(db, server, sidecar):
    payments, rings = payment_network()
    qmotif.load(payments)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium()).new_page(
            viewport={"width": 1300, "height": 860}
        )
        page.set_default_timeout(90_000)
        page.route(re.compile(r"^https?://(?!localhost:)"), lambda route: route.abort())
        page.goto(server.browser)
        page.get_by_test_id("password").fill(PASSWORD)
        page.get_by_test_id("connect").click()
        page.get_by_text("You are connected").wait_for()

        def run(text):
            page.get_by_test_id("activeEditor").click()
            page.keyboard.insert_text(text)
            page.get_by_test_id("editor-Run").click()

        run(CALL)
        page.get_by_text("Started streaming 1 records").wait_for()
        style = ":style " + " ".join((ROOT / "cypher/browser/style.grass").read_text().split())
        run(style)
        db("CREATE (:Account {accountNumber: 'DE1'})-[:PERFORMS]->(:Transaction {amount: 75})")
        run("MATCH path = ()-[:PERFORMS]->() RETURN path")
        expect(page.locator("g.node")).to_have_text(["DE1", "75"], timeout=90_000)
        run(":clear")
        run(style)  # It gives back the colours that those labels took.
        run("MATCH path = ()-[:MOTIF]->() RETURN path")
        circles = page.locator("g.node circle.b-outline")
        expect(circles).to_have_count(len(db.clusters()), timeout=90_000)
        drawn = circles.evaluate_all(
            "all => all.map(c => [c.parentNode.textContent.trim(), c.getAttribute('fill')])"
        )
        if path := os.environ.get("QMOTIF_SCREENSHOT"):
            page.get_by_test_id("frame").first.get_by_title("Fullscreen").click()
            page.wait_for_timeout(5000)
            page.get_by_label("zoom-to-fit").dispatch_event("click")
            page.wait_for_timeout(1000)
            page.screenshot(path=path)
    colours = [{colour for name, colour in drawn if name in ring} for ring in rings]
    assert [len(shades) for shades in colours] == [1] * len(rings)
    assert len(set().union(*colours)) == len(rings)
