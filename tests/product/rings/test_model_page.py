"""docs/model.md says what the code does."""

import re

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
