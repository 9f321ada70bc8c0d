"""GraphML and GEXF. NetworkX's readers refuse graphs that mix directed and undirected edges."""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from qmotif.config import Config
from qmotif.sources.files.markup import parse_xml
from qmotif.sources.records import GraphRecords
from qmotif.sources.table import Table
from quantum_core.errors import InputError

_NUMBERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
}


def read_graphml(data: bytes, config: Config) -> Table:
    root, records = parse_xml(data), GraphRecords()
    if root.find(".//hyperedge") is not None:
        raise InputError("The GraphML file has hyperedges. Export it with plain edges.")
    keys = {key.get("id"): key for key in root.iterfind("key")}
    edge_defaults, node_defaults = (dict(_defaults(root, kind)) for kind in ("edge", "node"))

    def values(element: Element) -> Iterator[tuple[str, object]]:
        for item in element.iterfind("data"):
            if item.text is not None and not len(item):
                key = keys.get(item.get("key"), item)
                name = key.get("attr.name") or item.attrib["key"]
                yield name, _typed(item.text, key.get("attr.type"))

    graphs = root.findall("graph")
    for graph in [graphs[0], *graphs[0].iterfind(".//graph")]:
        for node in graph.iterfind("node"):
            found = node_defaults | dict(values(node))
            labels = str(found.get("labels") or node.get("labels", ""))
            records.add_node(node.attrib["id"], found.get(config.node_key or ""), labels)
        usual = "true" if graph.get("edgedefault") == "directed" else "false"
        for edge in graph.iterfind("edge"):
            labelled = {"label": edge.get("label")} if "label" in edge.attrib else {}
            found = edge_defaults | labelled | dict(values(edge))
            undirected = edge.get("directed", usual) in ("false", "0")
            records.add_edge(edge.attrib["source"], edge.attrib["target"], found, undirected)
    others = ["Only the file's first graph was read."] if len(graphs) > 1 else []
    return records.table().warning(*others)


def read_gexf(data: bytes, config: Config) -> Table:
    root, records = parse_xml(data), GraphRecords()
    graph = root.findall("graph")[0]
    declared = graph.findall("attributes[@class='edge']/attribute")
    titles = {item.get("id"): item.get("title") or item.attrib["id"] for item in declared}
    kinds = {item.get("id"): item.get("type") for item in declared}
    defaults: dict[str, object] = {"weight": 1.0}
    for item in declared:
        if (default := item.findtext("default")) is not None:
            defaults[titles[item.get("id")]] = _typed(default, item.get("type"))
    for node in graph.iterfind(".//node"):
        records.add_node(node.attrib["id"], node.get("label"))
    for edge in graph.iterfind(".//edge"):
        found = dict(defaults)
        for name in ("weight", "label", "kind", "start", "end", "timestamp"):
            if name in edge.attrib:
                found[name] = _typed(edge.attrib[name], "float" if name == "weight" else None)
        for item in edge.iterfind(".//attvalue"):
            key = item.get("for") or item.attrib["id"]
            found[titles.get(key, key)] = _typed(item.attrib["value"], kinds.get(key))
        undirected = edge.get("type", graph.get("defaultedgetype")) != "directed"
        records.add_edge(edge.attrib["source"], edge.attrib["target"], found, undirected)
    return records.table()


def _defaults(root: Element, kind: str) -> Iterator[tuple[str, object]]:
    for key in root.iterfind("key"):
        default = key.findtext("default")
        if default is not None and key.get("for", "all") in (kind, "all"):
            yield key.get("attr.name") or key.attrib["id"], _typed(default, key.get("attr.type"))


def _typed(text: str, kind: str | None) -> object:
    try:
        return _NUMBERS.get(kind or "", str)(text)
    except ValueError:
        return text
