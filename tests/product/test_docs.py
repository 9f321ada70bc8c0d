"""The docs' examples run, in the order in which they stand, on the demo's payments."""

import re
import shlex

import pytest

import qmotif
from docs.generate import generated
from tests.planted import payment_network
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOT_RUN = ("neo4j", "serve", "reproduce")
"""These take long or keep running, and have tests of their own."""


def examples(page):
    return re.findall(r"```(cypher|python|sh)\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.name
)
def test_examples(page, db, sidecar, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        cli("demo", "--payments", "payments.csv").status == cli("load", "payments.csv").status == 0
    )
    names = {}
    for language, text in examples(page):
        if language == "python":
            exec(text, names)
        elif language == "cypher":
            for statement in filter(str.strip, text.split(";\n")):
                assert db(statement) or statement.startswith("CREATE"), statement
        else:
            for line in text.replace("\\\n", " ").replace("$NEO4J_URI", db.uri).splitlines():
                words = shlex.split(line, comments=True)
                if (
                    words[:1] == ["qmotif"]
                    and words[1] not in NOT_RUN
                    and "--scheduler" not in words
                ):
                    ran = cli(*words[1:])
                    assert ran.status == 0, ran.err


def test_the_ready_queries_for_browser(db, sidecar):
    qmotif.load(payment_network()[0])
    db("CALL qmotif.cluster.write({motif: 'cycle3', k: 12})")
    queries = list((ROOT / "cypher/browser").glob("*.cypher"))
    assert queries
    db("CALL qmotif.rings.write({top: 3})")
    assert [path.name for path in queries if not db(path.read_text())] == []


def test_generated_files_are_current():
    for path, text in generated().items():
        assert (ROOT / path).read_text() == text, "Run `make generate`."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    text, tests = page.read_text(), "".join(p.read_text() for p in (ROOT / "tests").rglob("*.py"))
    links = re.findall(r"\]\((?!http|#)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", text):
        headings = re.findall(r"^#+ (.*)", (page.parent / (link or page.name)).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    assert [name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in tests] == []
