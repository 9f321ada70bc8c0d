"""Single payments, as evidence in a result."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from qmotif.config import Config
from qmotif.report.payment import Payment
from qmotif.sources.network import Network
from qmotif.sources.table import as_text
from quantum_core.runtime.arrays import Array


def payments(network: Network, rows: Array) -> Iterator[Payment]:
    columns = _columns(network, rows)
    details = network.details[rows].to_dicts() if network.details.width else [{}] * len(rows)
    for detail, *values in zip(details, *columns.values(), strict=True):
        given = {field: value for field, value in detail.items() if value != ""}
        yield Payment(**dict(zip(columns, values, strict=True)), **given)


def _columns(network: Network, rows: Array) -> dict[str, list[Any]]:
    """By field of a payment, for those that the network has."""
    graph, origins, titles = network.graph, network.origins, network.nodes.titles
    columns = {}
    for end, accounts in (("source", graph.sources[rows]), ("target", graph.targets[rows])):
        columns[end] = network.names.gather(accounts).to_list()
        if titles is not None:
            columns[f"{end}_name"] = titles.gather(accounts).to_list()
    if graph.types is not None:
        columns["type"] = [graph.type_names[number] for number in graph.types[rows]]
    if graph.amounts is not None:
        columns["amount"] = graph.amounts[rows].tolist()
    if graph.times is not None:
        columns["time"] = graph.times[rows].tolist()
    if origins is not None and origins.ndim == 1 and origins.dtype != object:
        columns["line"] = [line or None for line in origins[rows].tolist()]
    elif origins is not None:
        columns["element_ids"] = [ids.tolist() for ids in origins[rows]]
    return columns


def frame_of(network: Network, config: Config, file: str | None, before: int = 0) -> pl.DataFrame:
    """A row a payment: id, source, target, amount, currency, time, file, line.

    `before` is the number of the source's payments before these.
    """
    graph = network.graph
    details, nothing = network.details, pl.lit(None, pl.Float64)
    # With rates, an amount is no longer in its row's currency.
    has_currency = "currency" in details and not config.rates
    frame = pl.DataFrame({"source": network.names.gather(graph.sources)}).with_columns(
        target=network.names.gather(graph.targets),
        amount=nothing if graph.amounts is None else pl.Series(graph.amounts),
        currency=details["currency"].replace("", None) if has_currency else pl.lit(None, pl.String),
        time=nothing if graph.times is None else network.moments(graph.times),
        file=as_text(details["file"]) if "file" in details else pl.lit(file, pl.String),
        line=lines_of(network.origins),
    )
    return frame.select(_id(network, before).alias("id"), pl.all())


def _id(network: Network, before: int) -> pl.Expr:
    """The payment's own, or else where it stands in the source."""
    details, origins = network.details, network.origins
    ids = [pl.lit(details["payment_id"].replace("", None))] if "payment_id" in details else []
    if origins is not None and origins.dtype == object:
        ids.append(pl.lit(pl.Series([next(iter(each), None) for each in origins], dtype=pl.String)))
    place = pl.concat_str("file", "line", separator=":") if "file" in details else pl.col("line")
    return pl.coalesce(
        *ids,
        place.cast(pl.String),
        (pl.int_range(pl.len(), dtype=pl.Int64) + before + 1).cast(pl.String),
    )


def lines_of(origins: Array | None) -> pl.Expr:
    if origins is None or origins.ndim != 1 or origins.dtype == object:
        return pl.lit(None, pl.Int64)
    return pl.lit(pl.Series(origins).cast(pl.Int64).replace(0, None))
