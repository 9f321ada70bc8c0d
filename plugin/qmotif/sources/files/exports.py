"""JSON, a document or a record a line, and the exports of Neo4j's APOC."""

import json
from collections.abc import Mapping
from typing import Any

import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import repeated_name
from qmotif.sources.files.text import as_utf8
from qmotif.sources.records import GraphRecords, frame_of
from qmotif.sources.sheet import Sheet
from qmotif.sources.table import Table
from quantum_core.errors import InputError

_EDGE_LISTS = ("links", "edges", "rels", "relationships")


def read_json(data: bytes, config: Config) -> Table | Sheet:
    rows = _documents(as_utf8(data, config.encoding)[0].decode())
    if len(rows) == 1 and isinstance(rows[0], list):
        rows = rows[0]
    if len(rows) == 1 and isinstance(rows[0], dict):
        for key in _EDGE_LISTS:
            if isinstance(edges := rows[0].get(key), list):
                return _node_link(rows[0], edges, config)
    if rows and all(isinstance(row, list) for row in rows):
        numbered = [{f"column{i}": cell for i, cell in enumerate(row, 1)} for row in rows]
        return Sheet(frame_of(list(numbered)), named=False)
    if not rows or not all(isinstance(row, dict) for row in rows):
        raise InputError("The JSON holds no records. Give an object for each relationship.")
    if all(map(_is_apoc, rows)):
        return _apoc_json(rows, config)
    return Sheet(frame_of([_flat(row) for row in rows]))


def is_apoc_csv(sheet: Sheet) -> bool:
    return {"_id", "_labels", "_start", "_end", "_type"} <= set(sheet.frame.columns)


def apoc_csv(sheet: Sheet, config: Config) -> Table:
    """Nodes and relationships share the file. The columns after `_type` are the relationships'."""
    frame = sheet.frame.fill_null("")
    records = GraphRecords()
    own = frame.columns[frame.columns.index("_type") + 1 :]
    titled = config.node_key in frame.columns
    for row in frame.filter(pl.col("_start") == "").iter_rows(named=True):
        records.add_node(row["_id"], row[str(config.node_key)] if titled else None, row["_labels"])
    names = {name: repeated_name(name) if repeated_name(name) in frame else name for name in own}
    for row in frame.filter(pl.col("_start") != "").iter_rows(named=True):
        found = {":TYPE": row["_type"]} | {names[name]: row[name] for name in own}
        records.add_edge(row["_start"], row["_end"], found, False)
    return records.table().warning(*sheet.warnings)


def _documents(text: str) -> list[Any]:
    decoder = json.JSONDecoder()
    documents = []
    text = text.strip()
    position = 0
    while position < len(text):
        document, position = decoder.raw_decode(text, position)
        documents.append(document)
        while position < len(text) and text[position].isspace():
            position += 1
    return documents


def _flat(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`{"from": {"id": 1}}` gives the column `from.id`."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat


def _is_apoc(row: Mapping[str, Any]) -> bool:
    is_relationship = row.get("type") == "relationship" and isinstance(row.get("start"), dict)
    return is_relationship or (row.get("type") == "node" and "id" in row)


def _apoc_json(rows: list[Any], config: Config) -> Table:
    records = GraphRecords()
    for row in rows:
        for node in [row] if row["type"] == "node" else [row["start"], row["end"]]:
            title = node.get("properties", {}).get(config.node_key)
            records.add_node(str(node["id"]), title, node.get("labels", ()))
        if row["type"] == "relationship":
            found = {":TYPE": row.get("label"), **row.get("properties", {})}
            records.add_edge(str(row["start"]["id"]), str(row["end"]["id"]), found, False)
    return records.table()


def _node_link(document: Mapping[str, Any], edges: list[Any], config: Config) -> Table | Sheet:
    """As NetworkX, D3 and APOC write a whole graph."""
    nodes = document.get("nodes", [])
    if edges and all(map(_is_apoc, edges)):
        return _apoc_json([*nodes, *edges], config)
    if not all("source" in edge and "target" in edge for edge in edges):
        return Sheet(frame_of([_flat(edge) for edge in edges]))
    records = GraphRecords()
    for position, node in enumerate(nodes):
        title = node.get(config.node_key) or (None if "id" in node else node.get("name"))
        records.add_node(str(node.get("id", position)), title, node.get("labels", ()))
    for edge in edges:
        found = {key: value for key, value in edge.items() if key not in ("source", "target")}
        undirected = document.get("directed") is False
        records.add_edge(str(edge["source"]), str(edge["target"]), found, undirected)
    return records.table()
