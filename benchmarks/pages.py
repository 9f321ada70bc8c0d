"""The case page of one very large ring: its size, and how fast Chromium answers."""

import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from playwright.sync_api import sync_playwright

import qmotif
from benchmarks.timing import row, table
from qmotif.config.times import Scale
from qmotif.ring_finding.cases import case_of
from qmotif.sources.network import Network
from qmotif.sources.table import Nodes
from quantum_core.flows.rings import FlowRing
from quantum_core.graphs.graph import Graph

CLICKS = {
    "sort by amount": "#payments th:nth-child(4) button",
    "sort by payer": "#payments th:nth-child(2) button",
    "next page": "#payments .pager button:last-child",
    "open a box": ".box.many",
    "open an account": "#inside a",
    "open a neighbour": ".stacked .account a",
    "open the ring": ".facts a",
    "open the busiest account": ".reason a",
}
# From the event until the next frame has been drawn.
ANSWER = """(target, typed) => new Promise(done => {
  const start = performance.now();
  if (typed) target.value = typed;
  target.dispatchEvent(new MouseEvent(typed ? "input" : "click", { bubbles: true, cancelable: true }));
  requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
})"""


def chain(count):
    return np.arange(count), np.arange(1, count + 1)


def mules(count):
    """One account pays each of many, and they all pay another."""
    between = np.arange(2, 2 + count // 2)
    return np.r_[0 * between, between], np.r_[between, 0 * between + 1]


def result_of(shape, count):
    """With ids of 42 random letters, as on a blockchain, which are the worst to pack."""
    random, scale = np.random.default_rng(1), Scale(1, dated=True)
    payers, payees = shape(count)
    size = int(payees.max()) + 1
    amounts = random.lognormal(7, 0.3, count).round(2)
    times = 1.7e9 + random.integers(1, 200, count).cumsum()
    names = pl.Series([f"0x{random.bytes(20).hex()}" for _ in range(size)])
    network = Network(Graph(size, payers, payees, amounts, times), Nodes(names), scale=scale)
    found = FlowRing("network", 5.0, np.arange(count), {"passes": 7.0, "chance": -2.0})
    ring = case_of(found, 1, network, found.rows, np.bincount(np.r_[payers, payees]))
    return replace(qmotif.rings([("a", "b")]), rings=[ring], scale=scale)


def answers(page):
    """For each click, and for a first filter: the milliseconds that pass, and those of CPU."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def cpu():
        metrics = session.send("Performance.getMetrics")["metrics"]
        return 1e3 * next(one["value"] for one in metrics if one["name"] == "TaskDuration")

    def answer(selector, typed=None):
        target, before = page.wait_for_selector(selector), cpu()
        return target.evaluate(ANSWER, typed), cpu() - before

    filtering = answer("#payments input", "abc")
    answer("#home")
    return {name: answer(selector) for name, selector in CLICKS.items()}, filtering


def measure(browser, shape, count, path):
    result = result_of(shape, count)
    start = time.process_time()
    result.to_html(path)
    writing = time.process_time() - start
    page, start = browser.new_page(), time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector("h1")
    opening = time.perf_counter() - start
    clicks, filtering = answers(page)
    page.close()
    slowest, most_cpu = np.max(list(clicks.values()), axis=0)
    size = path.stat().st_size / 1e6
    row(shape.__name__, count, size, writing, opening, slowest, most_cpu, filtering[1])


def run():
    clicks = ["slowest click, ms", "ms of CPU", "first filter, ms of CPU"]
    table("ring", "payments", "MB", "writing, s of CPU", "opening, s", *clicks)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for shape, count in [(chain, 100_000), (mules, 100_000), (mules, 300_000)]:
            measure(browser, shape, count, Path(folder, "page.html"))
