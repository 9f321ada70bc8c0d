import qmotif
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


def ledger(source, **options):
    """As `rings` reads it."""
    return MemorySource(source, Config.of(options), Needs(payments=True)).read()


def paid(found):
    """Each payment as `payer>payee amount`, sorted."""
    graph, names = found.graph, found.names
    rows = zip(names.gather(graph.sources), names.gather(graph.targets), graph.amounts, strict=True)
    return sorted(f"{payer}>{payee} {amount:g}" for payer, payee, amount in rows)


def said(found):
    return " ".join([*found.notes, *found.warnings])


def dated(header, *rows, delimiter=","):
    """A table whose rows begin with a day of May 2023, given as a number."""
    split = (row.partition(delimiter) for row in rows)
    return "\n".join([header, *(f"2023-05-{int(day):02}{mark}{rest}" for day, mark, rest in split)])


def kept(source, start, **options):
    """Where the money of an account ended."""
    return {
        each.node: each.kept
        for each in qmotif.trace(source, [start], **options).accounts
        if each.kept
    }
