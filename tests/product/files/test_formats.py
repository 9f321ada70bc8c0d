import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qmotif
from tests.product.files.formats import DECLARING, DIRECTED, PACKINGS
from tests.product.files.reading import read

IDS = st.sampled_from(["a", "007", "7", "Zoë", "Ann Lee", "x,y", "p;q", "R&D <1>", "名", "NA"])
EDGES = st.dictionaries(st.tuples(IDS, IDS), st.sampled_from([0.5, 2.0, 1234.25]), min_size=1)


@pytest.mark.parametrize("form", [*DECLARING, *DIRECTED])
@settings(max_examples=15)
@given(edges=EDGES, directed=st.booleans(), pack=st.sampled_from(PACKINGS))
def test_a_random_graph_is_read_back(tmp_path_factory, form, edges, directed, pack):
    graph = nx.DiGraph() if directed or form in DIRECTED else nx.Graph()
    graph.add_weighted_edges_from((u, v, weight) for (u, v), weight in edges.items())
    path = tmp_path_factory.mktemp("formats") / "graph"
    path.write_bytes(pack((DECLARING | DIRECTED)[form](graph)))
    options = {"weight_property": "weight"} | ({"node_key": "id"} if "apoc" in form else {})
    found = read(path, **options)
    if graph.is_directed():
        assert sorted(found) == sorted(graph.edges(data="weight"))
    else:
        assert len(found) == len(graph.edges)
        assert all(graph[u][v]["weight"] == weight for u, v, weight in found)
    arcs = qmotif.weights(path, motif="(a)-->(b)").report.total_weight
    assert arcs == sum(u != v for u, v in graph.to_directed().edges)


@pytest.mark.parametrize(
    ("name", "text", "arcs"),
    [
        ("g.sif", "a pp b c\nd\n", 2),
        ("g.sif", "a b\tpp\tc\n", 1),
        ("g.net", '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Arcs\n1 2\n*Edges\n2 3\n', 3),
        ("g.net", "*vertices 3\n*arcslist\n1 2 3\n", 2),
        ("g.net", "*Vertices 2\n*Matrix\n0 1\n0 0\n", 1),
        ("g.gml", "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", 2),
        (
            "g.graphml",
            '<graphml><graph edgedefault="directed"><edge source="a" target="b"/>'
            '<edge source="b" target="c" directed="false"/></graph></graphml>',
            3,
        ),
    ],
)
def test_what_a_format_declares_is_honoured(write, name, text, arcs):
    assert qmotif.weights(write(text, name), motif="(a)-->(b)").report.total_weight == arcs


def test_a_declared_default_is_a_value(write):
    text = (
        '<graphml><key id="w" for="edge" attr.name="weight" attr.type="double"><default>2.5</default>'
        '</key><graph edgedefault="directed"><edge source="a" target="b"/></graph></graphml>'
    )
    assert read(write(text), weight_property="weight") == [("a", "b", 2.5)]
