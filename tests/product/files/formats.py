"""A graph as the usual tools save it. Each writer takes a NetworkX graph and gives bytes."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import networkx as nx
import polars as pl


def by_networkx(writer):
    def write(graph):
        writer(graph, stream := io.BytesIO())
        return stream.getvalue()

    return write


def frame(graph):
    rows = list(graph.edges(data="weight"))
    return pl.DataFrame(rows, ["source", "target", "weight"], orient="row")


def gephi(graph):
    kind = "Directed" if graph.is_directed() else "Undirected"
    return frame(graph).with_columns(Type=pl.lit(kind)).write_csv().encode()


def apoc_json(graph):
    ids = {node: str(number) for number, node in enumerate(graph)}
    rows = [{"type": "node", "id": ids[n], "labels": ["A"], "properties": {"id": n}} for n in graph]
    for u, v, data in graph.edges(data=True):
        ends = {"start": {"id": ids[u]}, "end": {"id": ids[v]}}
        rows.append({"type": "relationship", "label": "T", "properties": data, **ends})
    return "\n".join(map(json.dumps, rows)).encode()


def apoc_csv(graph):
    ids = {node: str(number) for number, node in enumerate(graph)}
    rows = [[ids[node], ":A", node, "", "", "", ""] for node in graph]
    rows += [["", "", "", ids[u], ids[v], "T", str(w)] for u, v, w in graph.edges(data="weight")]
    names = ["_id", "_labels", "id", "_start", "_end", "_type", "weight"]
    return pl.DataFrame(rows, names, orient="row").write_csv(quote_style="always").encode()


def zipped(data):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("data/graph", data)
        archive.writestr("__MACOSX/data/._graph", b"\0")
    return stream.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("graph")
        entry.size = len(data)
        archive.addfile(entry, io.BytesIO(data))
    return stream.getvalue()


DECLARING = {
    "graphml": by_networkx(nx.write_graphml),
    "gexf": by_networkx(nx.write_gexf),
    "gml": by_networkx(nx.write_gml),
    "pajek": by_networkx(nx.write_pajek),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")).encode(),
    "gephi": gephi,
}
"""Those that say whether a graph is directed."""
DIRECTED = {
    "csv": lambda graph: frame(graph).write_csv().encode(),
    "tsv": lambda graph: frame(graph).write_csv(separator="\t").encode(),
    "json": lambda graph: frame(graph).write_json().encode(),
    "json lines": lambda graph: frame(graph).write_ndjson().encode(),
    "apoc json": apoc_json,
    "apoc csv": apoc_csv,
}
PACKINGS = [bytes, gzip.compress, bz2.compress, lzma.compress, zipped, tarred]
