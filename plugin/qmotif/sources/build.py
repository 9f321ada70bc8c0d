"""The one step from a table to a network: what its columns mean, and which rows count."""

from dataclasses import replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.config.times import Scale
from qmotif.sources.accounting.alike import alike_warnings
from qmotif.sources.columns import Roles, column_named, find_column
from qmotif.sources.network import LOOK_BACK, Needs, Network, known_names, pair_keys
from qmotif.sources.placeholders import placeholder_warning, placeholders_among
from qmotif.sources.roles import roles_in, unnamed_hints
from qmotif.sources.skipping import skipping
from qmotif.sources.table import Table, as_text
from qmotif.sources.values.amounts import read_amounts
from qmotif.sources.values.signs import split_signs
from qmotif.sources.values.times import Times, read_times
from quantum_core.errors import InputError
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.runtime.arrays import Array


def network_of(table: Table, config: Config, needs: Needs, is_whole: bool = True) -> Network:
    """Of a table that is not whole, neither hubs nor placeholders are looked for."""
    if table.undirected is not None and any(motif.directed for motif in needs.motifs):
        table = _both_ways(table, table.undirected)
    typed = any(motif.types for motif in needs.motifs)
    types = _types(table, config) if typed or config.relationship_types or table.selected else None
    if not table.selected and (chosen := _chosen(table, types, config, needs)) is not None:
        table = table.without(~chosen, "otherLabelsOrTypes")
        types = None if types is None else types.filter(chosen)
    roles = roles_in(table, config, needs.payments)
    graph = Graph(len(table.nodes.names), table.sources, table.targets, labels=table.nodes.labels)
    columns = {role: "+".join(names) for role, names in table.ends.items()}
    if types is not None:
        graph = _with_types(graph, types)
        columns |= {} if table.selected else {"type": types.name}
    network = Network(graph, table.nodes, table.origins, columns, table.dropped, table.warnings)
    left_out = table.left_out if needs.left_out else None
    network = replace(network, notes=table.notes, balances=table.balances, left_out=left_out)
    network = _with_values(network, table, roles, config, needs)
    amounts = network.graph.amounts
    if needs.payments and amounts is not None:
        network = network.without(amounts == 0, "movesNothing")
    if network.graph.amounts is not None and config.min_amount is not None:
        network = network.without(network.graph.amounts < config.min_amount, "belowMinAmount")
    if not is_whole:
        return network
    network = _without_hubs(network, config)
    return _with_placeholders(network, config) if needs.payments else network


def type_column(table: Table, config: Config) -> pl.Series | None:
    names = table.frame.columns
    if config.type_column and not table.selected:
        return table.frame[column_named(names, config.type_column, "typeColumn")].cast(pl.String)
    known = [":TYPE"] if table.selected else [":TYPE", "type", "label", "interaction"]
    found = [position for name in known if (position := find_column(names, name)) is not None]
    return table.frame.to_series(found[0]).cast(pl.String) if found else None


def _both_ways(table: Table, undirected: Array) -> Table:
    back = np.flatnonzero(undirected & (table.sources != table.targets))
    return replace(
        table.take(np.r_[np.arange(len(undirected)), back]),
        sources=np.r_[table.sources, table.targets[back]],
        targets=np.r_[table.targets, table.sources[back]],
    )


def _types(table: Table, config: Config) -> pl.Series | None:
    column = type_column(table, config)
    if column is None and not table.selected:
        raise InputError(
            "Relationship types need a column. Name it with typeColumn (--type-column)."
        )
    return None if column is None else column.fill_null("")


def _with_types(graph: Graph, types: pl.Series) -> Graph:
    names = types.unique().sort()
    codes = types.replace_strict(names, pl.Series(np.arange(len(names))), return_dtype=pl.Int64)
    return replace(graph, types=codes.to_numpy(), type_names=tuple(names))


def _chosen(table: Table, types: pl.Series | None, config: Config, needs: Needs) -> Array | None:
    """Which relationships nodeLabels and relationshipTypes keep, if either is set."""
    labels = table.nodes.labels
    type_names = [] if types is None else sorted(types.unique())
    motif_labels = {label for motif in needs.motifs for node in motif.labels for label in node}
    services = config.service_labels if needs.payments else ()
    if not labels and (config.node_labels or motif_labels or services):
        raise InputError(
            "Node labels need columns. Name them with sourceLabelColumn and targetLabelColumn."
        )
    known_names("label", [*sorted(motif_labels), *services], list(labels))
    for motif in needs.motifs:
        known_names("relationship type", motif.types, type_names)
    masks = []
    if types is not None and config.relationship_types:
        wanted = known_names("relationship type", config.relationship_types, type_names)
        masks.append(types.is_in(wanted).to_numpy())
    if wanted := known_names("label", config.node_labels, list(labels)):
        nodes = np.any([labels[label] for label in wanted], axis=0)
        masks.append(nodes[table.sources] & nodes[table.targets])
    return np.all(masks, axis=0) if masks else None


def _with_values(
    network: Network, table: Table, roles: Roles, config: Config, needs: Needs
) -> Network:
    graph = network.graph
    columns = dict(network.columns)
    warnings = list(roles.warnings)
    times: Times | None = None
    details = {"file": table.facts["file"]} if "file" in table.facts else {}
    if roles.id and not table.frame[roles.id].dtype.is_nested():
        details["payment_id"] = as_text(table.frame[roles.id])
    if needs.payments and config.label_property:
        label = column_named(table.frame.columns, config.label_property, "labelProperty")
        details["label"], columns["label"] = as_text(table.frame[label]), label
    if roles.amount:
        amounts = read_amounts(table, roles, config)
        graph = replace(graph, amounts=amounts.values)
        warnings = warnings + amounts.warnings
        columns["amount"] = roles.amount
        if amounts.currency is not None:
            details["currency"] = amounts.currency
            if amounts.original is not None:
                details["original_amount"] = pl.Series(amounts.original)
                columns["currency"] = amounts.currency.name
    elif config.min_amount is not None:
        raise InputError("minAmount needs weightProperty (--weight-property): where amounts are.")
    if roles.time:
        times = read_times(table.frame, roles, config)
        graph = replace(graph, times=times.values)
        warnings = warnings + times.warnings
        columns["time"] = "+".join(roles.time)
    else:
        config.require_no_times()
    if needs.payments and not table.named:
        warnings += unnamed_hints(table.frame, table.end_columns, roles, config)
    is_counted = (needs.payments or table.is_payments) and not config.keep_duplicates
    if is_counted and graph.amounts is not None and graph.times is not None:
        warnings += alike_warnings(table, roles, [graph.amounts, graph.times])
    invalid = np.zeros(len(graph.sources), bool)
    skipped = table.dropped.get("invalid", 0)
    for kind, values, names in (
        ("amount", graph.amounts, [roles.amount or ""]),
        ("time", graph.times, list(roles.time)),
    ):
        if values is not None and (bad := np.isnan(values)).any():
            invalid |= bad
            counts = skipped + int(invalid.sum()), skipped + len(bad)
            warnings.append(skipping(_complaint(table, kind, names, bad), *counts, config))
    network = replace(
        network,
        graph=graph,
        columns=columns,
        warnings=(*network.warnings, *warnings),
        details=pl.DataFrame(details),
    )
    if times is None:
        return network.without(invalid, "invalid")
    network = replace(network, scale=Scale(times.per_second, times.dated))
    if needs.payments and "turn" in table.facts:
        network = _in_turns(network, table, times)
    network = network.without(invalid, "invalid")
    if config.since is config.until is None:
        return network
    moments = times.values[~invalid]
    if needs.payments and times.per_second and config.since is not None:
        earlier = (moments < times.first) & (moments >= times.first - LOOK_BACK * times.per_second)
        network = replace(network, history=np.unique(pair_keys(network.graph)[earlier]))
    return network.without((moments < times.first) | (moments > times.last), "outsidePeriod")


def _in_turns(network: Network, table: Table, times: Times) -> Network:
    """Payments of one time follow each other by a millisecond, where a balance orders them."""
    facts, second = table.facts, times.per_second or 1
    turns = facts["turn"].fill_null(0).to_numpy()
    is_whole = times.values / second % 1 == 0
    nudged = times.values + is_whole * turns * second / max(1000, turns.max(initial=0) + 1)
    network = replace(network, graph=replace(network.graph, times=nudged))
    if turns.any():
        note = "Payments of one time are in the order of the balance, a millisecond apart."
        network = replace(network, notes=(*network.notes, note))
    proven = table.balances.filter(pl.col("ordered").all().over("account"))["account"]
    return replace(
        network, ordered=as_text(network.names).is_in(proven.implode()).arg_true().to_numpy()
    )


def _complaint(table: Table, kind: str, names: list[str], bad: Array) -> str:
    row, count = int(np.argmax(bad)), int(bad.sum())
    cells = [table.frame[name][row] for name in names]
    shown = " ".join(str(cell)[:60] for cell in cells if cell is not None and cell == cell)
    if count == len(bad) and not any(
        as_text(table.frame[n]).str.contains(".").any() for n in names
    ):
        raise InputError(f"{'+'.join(names)!r} is empty. Name another column for the {kind}s.")
    is_signed = kind == "amount" and split_signs(table.frame[names[0]][row : row + 1]).negative[0]
    advice = (
        " If a sign gives the direction, set directionColumn (--direction-column) to sign; to drop "
        "the signs, set it to none."
    )
    return (
        f"{count:,} {'row has' if count == 1 else 'rows have'} a missing, negative or unreadable "
        f"{kind} in {'+'.join(names)!r}, such as {repr(shown) if shown else 'no value'} "
        f"{table.place(row)}.{advice if is_signed else ''}"
    )


def _with_placeholders(network: Network, config: Config) -> Network:
    ids = network.names if network.nodes.keys is None else network.nodes.keys
    found = placeholders_among(ids, config)
    if not len(found):
        return network
    warnings = (*network.warnings, placeholder_warning(ids.gather(found)))
    return replace(network, placeholders=found, warnings=warnings)


def _without_hubs(network: Network, config: Config) -> Network:
    if config.max_degree is not None:
        graph = network.graph
        hubs = graph.lists(NEIGHBOURS).lengths > config.max_degree
        network = network.without(hubs[graph.sources] | hubs[graph.targets], "atHubs")
    return network
