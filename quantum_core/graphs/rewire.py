"""Random graphs with the degrees of a given one, as the null model for motif counts."""

from dataclasses import replace

import numpy as np

from quantum_core.graphs.adjacency import BACKWARD, FORWARD
from quantum_core.graphs.graph import NEIGHBOURS, Graph
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import inner, kernel

_SWEEPS = 5


def rewired(graph: Graph, random: np.random.Generator) -> Graph:
    """Swap the ends of edges, keeping each node's number of in, out and mutual ones (Milo et al.).

    Parallel relationships move together and keep their amounts, times and types.
    """
    lists = graph.lists(NEIGHBOURS)
    starts, rows = graph.bundles(NEIGHBOURS)
    owners = lists.owners
    mutual = lists.bits == FORWARD | BACKWARD
    chosen = (lists.bits == FORWARD) | (mutual & (owners < lists.indices))
    tails = owners[chosen].astype(np.int64)
    heads = lists.indices[chosen].astype(np.int64)
    kinds = mutual[chosen]
    for _ in range(_SWEEPS):
        order = random.permutation(len(tails))
        order = order[np.argsort(kinds[order], kind="stable")]
        _swap(tails, heads, kinds, order, random.random(len(tails)) < 0.5)
    entries = np.repeat(np.arange(len(chosen)), np.diff(starts))
    rows, entries = rows[chosen[entries]], entries[chosen[entries]]
    edges = np.cumsum(chosen)[entries] - 1
    along = graph.sources[rows] == owners[entries]
    return replace(
        graph.keeping(rows),
        sources=np.where(along, tails[edges], heads[edges]),
        targets=np.where(along, heads[edges], tails[edges]),
    )


@inner
def _key(first: int, second: int) -> int:
    return min(first, second) << 32 | max(first, second)


@kernel
def _swap(tails: Array, heads: Array, mutual: Array, order: Array, turns: Array) -> None:
    # A swapped-away edge stays in the set for this sweep, which only forbids a few swaps more.
    present = set(np.minimum(tails, heads) << 32 | np.maximum(tails, heads))
    for i in range(0, len(order) - 1, 2):
        one, other = order[i], order[i + 1]
        if mutual[one] != mutual[other]:
            continue
        if mutual[one] and turns[i]:
            tails[one], heads[one] = heads[one], tails[one]
        first = _key(tails[one], heads[other])
        second = _key(tails[other], heads[one])
        loops = tails[one] == heads[other] or tails[other] == heads[one]
        if not loops and first not in present and second not in present:
            present.add(first)
            present.add(second)
            heads[one], heads[other] = heads[other], heads[one]
