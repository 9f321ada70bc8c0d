"""Which of a page's payments funded which, by the passes that the search and a trace use."""

from collections.abc import Sequence

import numpy as np

from qmotif.sinks.cases.boxes import Account
from quantum_core.flows.ledger import ledger_of
from quantum_core.flows.passes import Order, Passes, find_passes
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array


def holders_of(accounts: Sequence[Account], by_owner: bool) -> Array:
    """For each account, the first one with which it shares its money. A service shares none."""
    firsts = dict[str, int]()
    holders = np.arange(len(accounts), dtype=np.int32)
    for position, account in enumerate(accounts):
        if by_owner and account.owner and account.role != "service":
            holders[position] = firsts.setdefault(account.owner, position)
    return holders


def passes_of(graph: Graph, holders: Array, services: Array, starts: Array, order: Order) -> Passes:
    """Between rows of the graph. A circle of payments at one time begins at one of `starts`."""
    if not len(graph.sources):
        return Passes(np.empty(0, int), np.empty(0, int), np.empty(0))
    payers, payees = holders[graph.sources], holders[graph.targets]
    ledger = ledger_of(Graph(graph.size, payers, payees, graph.amounts, graph.times), first=starts)
    funders, funded, carried = find_passes(ledger, services, order)
    return Passes(ledger.rows[funders], ledger.rows[funded], carried)
