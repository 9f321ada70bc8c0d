"""The Python interface explains itself: to `help()`, to type checkers and in Jupyter."""

import doctest
import inspect
import pydoc
import re
from html.parser import HTMLParser
from typing import get_type_hints

import numpy as np
import polars as pl
import pytest
import typer

import qmotif
from docs.reference import parameters, sections
from qmotif.cli.app import app
from qmotif.hints import options
from qmotif.registry import OPTIONS

FUNCTIONS = [name for name in qmotif.__all__ if name.islower()]
NEED_NEO4J = ["clean", "erase", "export", "history", "load", "review", "stored_rings"]
NEED_NEO4J += ["export_model", "store_model"]
HOSTILE = '<img src=x onerror="alert(1)">&amp;$x$'


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """Some examples write files."""
    monkeypatch.chdir(tmp_path)


def run_example(name):
    value = getattr(qmotif, name)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(value), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", sorted({*FUNCTIONS, "MotifClustering"} - {*NEED_NEO4J}))
def test_the_example(name):
    run_example(name)


@pytest.mark.parametrize("name", NEED_NEO4J)
def test_the_example_in_neo4j(name, db):
    run_example(name)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_describes_every_parameter(name):
    function = getattr(qmotif, name)
    parts = sections(inspect.getdoc(function))
    described = [key.lstrip("*") for key in parameters(parts["Args"])]
    described += re.findall(r"^    (\w+): ", parts.get("Options", ""), re.MULTILINE)
    assert sorted(described) == sorted(inspect.signature(function).parameters)
    assert parts["Returns"]


def test_help_shows_types_and_defaults_and_only_the_functions_own_options():
    text = pydoc.render_doc(qmotif.rings, renderer=pydoc.plaintext)
    assert "max_length: 'int | None' = 12" in text
    assert "max_length: The most hops of a cycle." in text
    assert not re.search("objective|epsilon|max_hops", text)
    assert "max_hops" in pydoc.render_doc(qmotif, renderer=pydoc.plaintext)


@pytest.mark.parametrize("name", OPTIONS)
def test_type_checkers_and_the_command_show_the_same_options(name):
    typed = get_type_hints(getattr(options, f"{name.title()}Options"))
    flags = typer.main.get_command(app).commands[name].params
    shown = {flag.name for flag in flags if not flag.hidden} & set(qmotif.Config.model_fields)
    assert set(typed) == shown == set(OPTIONS[name])


def test_every_option_belongs_to_a_function():
    assert set().union(*OPTIONS.values()) == set(qmotif.Config.model_fields)


def test_calls_with_options_that_a_task_ignores_still_run(cli, write):
    edges = [(1, 2), (2, 3), (3, 1)]
    assert len(qmotif.weights(edges, k=2, top=5, randomSeed=1).to_dict()) == 3
    assert qmotif.explain(edges, 1, 2, epsilon=0.5, max_nodes=9).weight == 1
    assert len(cli("around", write("1,2\n2,3\n3,1\n"), 1, "--epsilon", 0.5).rows) == 3


def test_ids_may_be_numpy_integers():
    assert qmotif.Config.of({"services": np.array([3, 4]), "accounts": np.int64(5)}).accounts == (
        "5",
    )


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


def cycle_through(account):
    rows = [(account, "b", 900, 1), ("b", "c", 890, 2), ("c", account, 880, 3), ("x", "y", 20, 90)]
    return pl.DataFrame(rows, ["payer", "payee", "amount", "time"], orient="row")


NAMED_MOTIF = f"(`{HOSTILE}`)--(b)"
RESULTS = {
    "weights": qmotif.weights,
    "cluster": qmotif.cluster,
    "counts": qmotif.counts,
    "explain": lambda payments: qmotif.explain(payments, "b", "c"),
    "around": lambda payments: qmotif.around(payments, "b"),
    "trace": lambda payments: qmotif.trace(payments, "b"),
    "rings": lambda payments: qmotif.rings(payments, accounts=HOSTILE),
    "ring": lambda payments: qmotif.rings(payments, top=1).rings[0],
    "profile": lambda payments: qmotif.profile(payments, motif=NAMED_MOTIF),
    "estimate": lambda payments: qmotif.estimate(payments, motif=NAMED_MOTIF),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_a_table_in_which_text_stays_text(name):
    page = Page(RESULTS[name](cycle_through(HOSTILE))._repr_html_())
    assert page.tags == {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
    assert any(HOSTILE in text for text in page.texts)


def test_a_long_table_says_that_it_is_cut_and_an_empty_one_says_why():
    path = [(node, node + 1) for node in range(5000, 6500)]
    texts = Page(qmotif.weights(path, motif="edge")._repr_html_()).texts
    assert texts[4:7] == ["5000", "5001", "1"]
    assert texts[-1] == "The first 20 of 1,500 rows."
    assert "never occurs here" in qmotif.weights(path)._repr_html_()
    no_rings = qmotif.rings(cycle_through("a"), min_ring_amount=1e6)
    assert "first: 0." in no_rings._repr_html_()


def test_the_notebook(tmp_path):
    from docs.notebook import executed

    outputs = [output for cell in executed(tmp_path).cells for output in cell.get("outputs", [])]
    tables = [output.data["text/html"] for output in outputs if "data" in output]
    _, rings, case, trace, _ = tables
    assert "<th>typology</th>" in rings
    assert ">origin</td>" in case
    assert "<th>kept</th>" in trace
    assert "reached EXCHANGE" in "".join(output.get("text", "") for output in outputs)
    assert "EXCHANGE" in (tmp_path / "cases.html").read_text()
