"""Single payments, as evidence in a result."""

from collections.abc import Iterator

from qmotif.evidence import Payment
from qmotif.sources.network import Network
from quantum_core.runtime.arrays import Array


def payments(network: Network, rows: Array) -> Iterator[Payment]:
    graph, origins = network.graph, network.origins
    for row in rows.tolist():
        origin = None if origins is None else origins[row].tolist()
        yield Payment(
            source=network.names[int(graph.sources[row])],
            target=network.names[int(graph.targets[row])],
            type=None if graph.types is None else graph.type_names[graph.types[row]],
            amount=None if graph.amounts is None else graph.amounts[row],
            time=None if graph.times is None else graph.times[row],
            line=origin if isinstance(origin, int) else None,
            element_ids=origin if isinstance(origin, list) else [],
        )
