"""A file or an object as a source: read whole, and then held in memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qmotif.config import Config
from qmotif.sources.accounting.steps import as_payments, counted
from qmotif.sources.build import network_of
from qmotif.sources.files.formats import read_contents, table_of
from qmotif.sources.files.paths import is_paths, is_pattern, paths_of, short_names
from qmotif.sources.files.several import one_table, read_files
from qmotif.sources.identity import described, identified, positions_of
from qmotif.sources.nearest import Likeness, did_you_mean
from qmotif.sources.network import Needs, Network
from qmotif.sources.objects import read_object
from qmotif.sources.sheet import Sheet
from qmotif.sources.table import Table, as_text
from quantum_core.errors import InputError
from quantum_core.graphs.graph import NEIGHBOURS
from quantum_core.runtime.arrays import Array


def read_table(source: Any, config: Config, payments: bool = False) -> Table:
    """With `payments`, the rows are taken for payments whatever their headers."""
    paths = paths_of(source) if is_paths(source) else []
    is_several = len(paths) > 1 or (paths and is_pattern(source))
    found = read_contents(paths[0], config) if paths and not is_several else None
    if is_several:
        table = read_files(paths, config, payments)
    elif isinstance(found, Sheet) and found.others:
        table = one_table({short_names(paths)[0]: found}, config, payments)
    else:
        table = read_object(source, config) if found is None else table_of(found, config)
        table = as_payments(described(table, config), config, payments)
    return counted(identified(table, config), config)


class MemorySource:
    def __init__(self, source: Any, config: Config, needs: Needs) -> None:
        if config.payment_label is not None:
            raise InputError("paymentLabel is for Neo4j. In a table each payment is a row.")
        self._network = network_of(read_table(source, config, needs.payments), config, needs)
        self._ignore_case = config.ignore_case

    def read(self) -> Network:
        return self._network

    def locate(self, names: Sequence[object]) -> Array:
        found = positions_of(self._network.names, names, self._ignore_case)
        if np.any(found < 0):
            missing = names[int(np.argmin(found))]
            like = Likeness.to(str(missing)).among(as_text(self._network.names))
            advice = did_you_mean(str(missing), like)
            raise InputError(f"The graph has no node {missing!r}. {advice}Check its id.")
        return found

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
