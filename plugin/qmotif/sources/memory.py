"""A file or an object as a source: read whole, and then held in memory."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.build import network_of
from qmotif.sources.files.formats import read_file
from qmotif.sources.identity import identified, spelling_free
from qmotif.sources.network import Needs, Network
from qmotif.sources.objects import read_object
from qmotif.sources.table import Table, as_text
from quantum_core.errors import InputError
from quantum_core.graphs.graph import NEIGHBOURS
from quantum_core.runtime.arrays import Array


def read_table(source: Any, config: Config) -> Table:
    if isinstance(source, str | os.PathLike):
        return identified(read_file(os.fspath(source), config), config)
    return identified(read_object(source, config), config)


class MemorySource:
    def __init__(self, source: Any, config: Config, needs: Needs) -> None:
        if config.payment_label is not None:
            raise InputError("paymentLabel is for Neo4j. In a table each payment is a row.")
        self._network = network_of(read_table(source, config), config, needs)
        self._ignore_case = config.ignore_case

    def read(self) -> Network:
        return self._network

    def locate(self, names: Sequence[object]) -> Array:
        known = spelling_free(as_text(self._network.names), self._ignore_case)
        wanted = spelling_free(pl.Series(map(str, names), dtype=pl.String), self._ignore_case)
        found = [known.index_of(name) for name in wanted]
        if None in found:
            raise InputError(f"The graph has no node {names[found.index(None)]!r}. Check its id.")
        return np.array(found)

    def near(self, ids: Array, hops: int) -> Network:
        graph = self._network.graph
        lists = graph.lists(NEIGHBOURS)
        inside = np.zeros(graph.size, bool)
        inside[ids] = True
        for _ in range(hops):
            inside[lists.indices[np.repeat(inside, lists.lengths)]] = True
        return self._network.take(np.flatnonzero(inside[graph.sources] & inside[graph.targets]))

    def excerpt(self, network: Network, rows: Array) -> Network:
        return network.take(rows)
