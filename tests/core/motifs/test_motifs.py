from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quantum_core.errors import InputError
from quantum_core.motifs.catalogue import CATALOGUE, get_motif, get_term
from quantum_core.motifs.pattern import parse_pattern
from quantum_core.motifs.walks import scan_size
from tests.definition import graph_of


@pytest.mark.parametrize(
    ("name", "symmetries"),
    [
        ("M1", 3),
        ("M4", 6),
        ("M5", 1),
        ("bifan", 4),
        ("square", 8),
        ("clique5", 120),
        ("cycle5", 5),
        ("common-source", 2),
        ("scatter-gather3", 6),
    ],
)
def test_symmetry_counts(name, symmetries):
    assert len(get_motif(name).symmetries) == symmetries


def test_symmetries_respect_labels_and_types():
    assert len(parse_pattern("(a:A)-[:P]->(m:M)<-[:P]-(b:A)").symmetries) == 2
    assert len(parse_pattern("(a:A)-[:P]->(m:M)<-[:Q]-(b:A)").symmetries) == 1
    assert len(parse_pattern("(a:A)-[:P]->(m:M)<-[:P]-(b:B)").symmetries) == 1


def test_catalogue_names_take_any_letter_case():
    assert [get_motif(name.swapcase()).name for name in CATALOGUE] == list(CATALOGUE)


def test_quoted_names_stay_text():
    motif = parse_pattern("(`a b`:`x``y`)-[r:`P|Q`]->()")
    assert (motif.nodes[0], motif.labels[0], motif.types) == ("a b", {"x`y"}, {"P|Q"})


def test_a_coefficient_scales_a_term():
    assert get_term("2.5 * m6") == (2.5, get_motif("M6"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(a)-->(b), (c)-->(d)", "not connected"),
        ("(a)-->", "broken at character 7"),
        ("(a)-->(b)--(c)", "mixes directed"),
        ("(a)-->(a)", "self-loop"),
        ("(a)", "1 node"),
        ("-->".join(f"(n{i})" for i in range(7)), "7 nodes"),
        ("(a)-->(b), (a)-->(b)", "repeats an edge"),
        ("(a)" + " " * 5000 + "-->(b)", "at most 2,000"),
        ("triangel", "Did you mean 'triangle'"),
        ("-1*M5", "positive number"),
    ],
)
def test_a_bad_motif_is_named(text, message):
    with pytest.raises(InputError, match=message):
        get_term(text)


@pytest.mark.parametrize(
    ("anchors", "message"), [(["a", "z"], "'z' is no node"), (["a"], "two or more")]
)
def test_bad_anchors_are_named(anchors, message):
    with pytest.raises(InputError, match=message):
        get_motif("M5", anchors)


TOKENS = ["(a)", "(b)", "(c:L)", "()", "-->", "<--", "--", "-[:T]->", ",", *"()[]-<>:`|* \n\\2é"]


@settings(max_examples=1000)
@given(st.lists(st.sampled_from(TOKENS), max_size=14).map("".join) | st.text(max_size=30))
def test_any_text_gives_a_connected_motif_or_an_input_error(text):
    with suppress(InputError):
        motif = get_term(text).motif
        assert 2 <= len(motif.distances([0])) == motif.size <= 6


def test_a_scan_checks_the_walks_of_the_best_tree():
    star = graph_of((0, leaf) for leaf in range(1, 5))
    assert scan_size(star, get_motif("M8")) == 16
    assert scan_size(star, get_motif("M9")) == 0
