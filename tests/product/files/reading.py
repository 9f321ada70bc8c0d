from qmotif import Config
from qmotif.sources.memory import MemorySource
from qmotif.sources.network import Needs


def network(source, **options):
    return MemorySource(source, Config.of(options), Needs()).read()


def read(source, **options):
    """A row a relationship: its ends, and its amount and time if those are read."""
    found = network(source, **options)
    graph, names = found.graph, found.names
    details = [column.tolist() for column in (graph.amounts, graph.times) if column is not None]
    ends = names.gather(graph.sources), names.gather(graph.targets)
    return list(zip(*ends, *details, strict=True))
