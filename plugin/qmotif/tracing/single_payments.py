"""Tracing some payments alone, and not all that their payers paid.

Each payer gets a stand-in. It hands the amount to that, and the stand-in makes the payment. The
trace starts at the stand-ins, and the payer's own balance is as it was. Backward it is the payee.
"""

import numpy as np

from quantum_core.flows.reach import Reach, follow_open
from quantum_core.flows.tracing import Question
from quantum_core.graphs.graph import Graph
from quantum_core.runtime.arrays import Array


def follow_payments(
    graph: Graph,
    paid: Array,
    rows: Array,
    named: Array,
    opened: Array,
    ranks: Array,
    question: Question,
) -> tuple[Reach, Array]:
    """As `follow_open`, also from the rows `paid`. Also gives the accounts that the money got to."""
    assert graph.amounts is not None
    assert graph.times is not None
    ends = [graph.sources, graph.targets]
    givers, takers = reversed(ends) if question.backward else ends
    owners, owner_of = np.unique(givers[paid], return_inverse=True)
    stand_ins = graph.size + np.arange(len(owners))
    rows = np.union1d(rows, paid)
    with_handovers = np.r_[rows, paid]
    new_ends = [givers[with_handovers], np.r_[takers[rows], stand_ins[owner_of]]]
    new_ends[0][np.searchsorted(rows, paid)] = stand_ins[owner_of]
    payers, payees = reversed(new_ends) if question.backward else new_ends
    values = graph.amounts[with_handovers], graph.times[with_handovers]
    reach = follow_open(
        Graph(graph.size + len(owners), payers, payees, *values),
        np.arange(len(with_handovers)),
        np.r_[named, stand_ins],
        np.r_[opened, stand_ins],
        np.r_[ranks, ranks[owners]],
        question,
    )
    real = np.r_[np.arange(graph.size), owners][reach.accounts]
    is_stand_in = reach.accounts >= graph.size
    return _without_stand_ins(reach, rows, real, is_stand_in), real[~is_stand_in]


def _without_stand_ins(reach: Reach, rows: Array, real: Array, is_stand_in: Array) -> Reach:
    """`real` has the graph's account for each of the reach's."""
    accounts, place = np.unique(real, return_inverse=True)
    trail, is_payment = reach.trail, reach.rows < len(rows)

    def summed(figures: Array) -> Array:
        return np.bincount(place, figures, len(accounts))

    hops = np.full(len(accounts), trail.hops.max())
    np.minimum.at(hops, place, trail.hops)
    merged = trail._replace(
        traced=trail.traced[is_payment],
        suspected=trail.suspected[is_payment],
        hops=hops,
        received=summed(trail.received * ~is_stand_in),
        **{name: summed(getattr(trail, name)) for name in ("kept", "fresh", "too_thin", "too_far")},
    )
    return reach._replace(rows=rows[reach.rows[is_payment]], accounts=accounts, trail=merged)
