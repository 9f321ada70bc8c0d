"""docs/model.md says what the code does."""

import re

from docs.worked_example import example
from qmotif.models.saved import built_in
from quantum_core.flows.constants import CONSTANTS
from tests.support import ROOT

PAGE = (ROOT / "docs/model.md").read_text()


def test_it_gives_each_parameter_the_value_that_the_built_in_model_has():
    given = {
        name: float(value) for name, value in re.findall(r"^\| `(\w+)` \| ([\d.]+) \|", PAGE, re.M)
    }
    assert given == CONSTANTS._asdict() == built_in().rings.constants._asdict()
    assert f"the {len(given)} parameters" in PAGE
    assert f"draws {built_in().content['taught']['lessons']} with" in PAGE


def test_the_worked_example_has_the_real_figures():
    ring, payments, links = example()
    weights = {(one.amount, other.amount): weight for (one, other), weight in links.items()}
    rows = re.findall(r"^\| ([\d,.]+) \w+, ([\d,.]+) \w+ \|.*\| (\S+) \|$", PAGE, re.M)
    assert len(rows) == 3
    for *amounts, shown in rows:
        assert f"{weights[tuple(float(a.replace(',', '')) for a in amounts)]:+.1f}" == shown
    assert all((weight > 0) == (set(pair) <= set(payments)) for pair, weight in links.items())
    assert f"have {len(links)} links. The {sum(w > 0 for w in links.values())} among" in PAGE
    points = dict(re.findall(r"^\| `(\w+)` \|.*\| ([+-][\d.]+) \|$", PAGE, re.M))
    real = {**ring.breakdown, "surprise": ring.surprise}
    assert points == {part: f"{value:+.2f}" for part, value in real.items()}
    assert f"`expected` of {ring.expected}." in PAGE
