"""A trace that knows the payments of some accounts only: the open ones."""

from typing import NamedTuple

import numpy as np

from quantum_core.flows.ledger import ledger_of
from quantum_core.flows.tracing import Question, Trail, follow
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array


class Reach(NamedTuple):
    rows: Array
    """The followed payments, as rows of the graph, in an order in which they can have happened."""
    accounts: Array
    """Those reached: the named ones, and then by rank."""
    trail: Trail
    """For these payments and accounts only."""
    has_circle: bool
    """Whether payments at one time form a circle through one of the accounts. If none do, opening
    accounts that the money does not reach changes nothing."""


def follow_open(
    graph: Graph, rows: Array, named: Array, opened: Array, ranks: Array, question: Question
) -> Reach:
    """`rows` are all payments of the `opened` accounts. Money stops at any other account.

    `ranks` order the accounts, which settles ties in time and amount. A circle of payments at
    one time begins with a named account.
    """
    assert graph.amounts is not None
    assert graph.times is not None
    ends = np.concatenate([graph.sources[rows], graph.targets[rows], named])
    numbers = np.zeros(graph.size, np.int32)
    numbers[ends] = 1
    accounts = np.flatnonzero(numbers)
    accounts = accounts[np.lexsort([ranks[accounts], ~np.isin(accounts, named)])]
    # An account has two numbers. A closed one takes money under the first and gives it under the
    # second, so that nothing passes through it.
    numbers[accounts] = 2 * np.arange(len(accounts))
    payers, payees, starts = np.split(numbers[ends], [len(rows), 2 * len(rows)])
    givers = payees if question.backward else payers
    givers += ~np.isin(accounts, opened)[givers // 2]

    part = Graph(2 * len(accounts), payers, payees, graph.amounts[rows], graph.times[rows])
    ledger = ledger_of(part, first=np.arange(part.size) < 2 * len(named))
    trail = follow(ledger, starts, np.zeros(ledger.accounts, bool), question)
    followed = ledger.turns[np.isin(ledger.turns, trail.followed)]
    reached = trail.reached
    on_circles = np.r_[ledger.payers[ledger.late], ledger.payees[ledger.late]]
    return Reach(
        rows[ledger.rows[followed]],
        accounts[reached // 2],
        trail.of(followed, reached),
        bool(np.isin(on_circles, reached).any()),
    )
