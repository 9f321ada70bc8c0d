"""The nodes or relationships that the rows of `features` and `score` stand for."""

from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.learning.report import Columns
from qmotif.sources.network import Network
from qmotif.stages.payments import frame_of
from qmotif.stages.run import Run
from quantum_core.errors import TooLargeError

_MOST_ROWS = 500_000
_MOST_NUMBERS = 25_000_000
"""A stream is stored on its job's node, in one transaction. These keep it near 100 MB."""


class Rows(NamedTuple):
    frame: pl.DataFrame
    """The columns that say what each row is."""
    elements: pl.DataFrame
    """From Neo4j, element ids: `node`; or `payment`, `source` and `target`, with `isNode`."""


def rows_of_accounts(network: Network) -> Rows:
    named = np.flatnonzero(network.named)
    elements = pl.DataFrame({"node": network.element_ids_of(named)})
    return Rows(pl.DataFrame({"node": network.names.gather(named)}), elements)


def rows_of_payments(run: Run, network: Network) -> Rows:
    graph = network.graph
    network.require_named(np.union1d(graph.sources, graph.targets))
    if run.database is None:
        return Rows(frame_of(network, run.config, run.file), pl.DataFrame())
    network = run.source.excerpt(network, np.arange(len(graph.sources)))
    assert network.origins is not None
    elements = pl.DataFrame(
        {
            "payment": pl.Series(
                [next(iter(ids), None) for ids in network.origins], dtype=pl.String
            ),
            "source": network.element_ids_of(graph.sources),
            "target": network.element_ids_of(graph.targets),
        }
    ).with_columns(isNode=run.config.payment_label is not None)
    return Rows(frame_of(network, run.config, run.file), elements)


def streamed(plain: pl.DataFrame, numbers: pl.DataFrame, advice: str) -> Columns:
    most = min(_MOST_ROWS, _MOST_NUMBERS // max(1, numbers.width))
    if len(plain) > most:
        raise TooLargeError(
            f"The result has {len(plain):,} rows, and this stream holds {most:,}. Read a shorter "
            f"period with since, or {advice}."
        )
    return Columns(
        row_count=len(plain),
        columns=plain.to_dict(as_series=False),
        names=numbers.columns,
        numbers=numbers.to_numpy().astype(">f4").tobytes(),
    )
