"""Pieces, the clusters of linked payments: their features, and the ties that hold them."""

from collections.abc import Iterator
from functools import partial
from operator import call
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from quantum_core.flows.background import SMALL, rounded
from quantum_core.flows.links import Scene
from quantum_core.flows.totals import variety
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.threads import side_by_side

_LINKS_A_PART = 1_000_000
"""What is worked out for each link is kept for so many at a time."""
_AVERAGED = ("pass", "twin", "burst", "alike", "standout", "carried", "depth", "run")
_RANKED = "pass twin burst alike depth run size accounts passing loops circle".split()
_COMMON = ("pass", "twin")
_HALF_FLOATS = 2**16


class Weighed(NamedTuple):
    """The motif graph: each link's two ends, and its weight in nats."""

    one: Array
    other: Array
    weights: Array

    def parts(self) -> Iterator["Weighed"]:
        for first in range(0, max(1, len(self.one)), _LINKS_A_PART):
            yield Weighed(*(column[first : first + _LINKS_A_PART] for column in self))


class Pieces(NamedTuple):
    labels: Array
    """By payment."""
    names: tuple[str, ...]
    table: Array
    """By piece and feature."""

    def column(self, name: str) -> Array:
        return self.table[:, self.names.index(name)]


class Ties(NamedTuple):
    """By piece, for the links within it and for those that leave it."""

    sums: Array
    counts: Array
    best: Array
    """By payment: its best weight within its piece."""

    @classmethod
    def of(cls, labels: Array, links: Weighed) -> "Ties":
        sums, counts = np.zeros((2, labels.max() + 1, 2))
        best = np.full(len(labels), -np.inf, np.float32)
        for one, other, weights in links.parts():
            _add_ties(labels, one, other, weights.astype(np.float32), sums, counts, best)
        return cls(sums, counts, best)

    @property
    def means(self) -> Array:
        return np.asarray(self.sums / np.maximum(self.counts, 1))


def pieces_of(scene: Scene, labels: Array) -> Pieces:
    """With the features that a piece has by itself."""
    steps = [partial(step, scene, labels, np.bincount(labels)) for step in (_shapes, _means)]
    shapes, means = side_by_side(call, steps, len(labels))
    columns = shapes | means
    return Pieces(labels, tuple(columns), np.stack(list(columns.values()), axis=1))


def crowd_of(scene: Scene, pieces: Pieces) -> Array:
    """What a piece is rare among. The crowds of a network's parts add up to that of the whole.

    A row for each ranked feature counts the pieces by its 16-bit value. The last row begins with
    the ends that have strong evidence.
    """
    crowd, is_counted = np.zeros((len(_RANKED) + 1, _HALF_FLOATS), int), _sizes(pieces) > 1
    for row, places in enumerate(_heights(pieces)):
        crowd[row] = np.bincount(places[is_counted], minlength=_HALF_FLOATS)
    for column, name in enumerate(_COMMON):
        crowd[-1, column] = np.count_nonzero(scene.ends.column(name) > -np.log(SMALL))
    return crowd


def in_context(pieces: Pieces, crowd: Array, linked: int, ties: Ties) -> Pieces:
    """With how rare each is among `linked` payments, and the mean weight within it and out of it."""
    columns = {}
    for name, counts, places in zip(_RANKED, crowd[:-1], _heights(pieces), strict=True):
        as_high = np.maximum(1, np.cumsum(counts[::-1])[::-1])
        columns[f"rare_{name}"] = np.log(linked / as_high)[places]
    for name, count in zip(_COMMON, crowd[-1], strict=False):
        columns[f"common_{name}"] = np.full(len(pieces.table), np.log(count / linked + SMALL))
    columns["ties"], columns["leaks"] = ties.means.T
    table = np.hstack([pieces.table, np.stack([*map(rounded, columns.values())], axis=1)])
    return Pieces(pieces.labels, (*pieces.names, *columns), table)


def rings_with(scene: Scene, labels: Array, links: Weighed) -> Pieces:
    """The pieces of a whole network, with all the features that they are scored by."""
    pieces, linked = pieces_of(scene, labels), scene.background.yardstick.linked
    return in_context(pieces, crowd_of(scene, pieces), linked, Ties.of(labels, links))


def without_strangers(labels: Array, ties: Ties, lean: float) -> Array:
    """A payment stands alone if its best link is not half as strong as its ring's are on average."""
    return renumbered(np.where(ties.best + lean < ties.means[labels, 0] / 2, -1, labels))


def renumbered(labels: Array) -> Array:
    """By each piece's first payment. One with the label -1 is a piece by itself."""
    everyone = np.arange(len(labels), dtype=np.int32)
    firsts = np.where(labels < 0, everyone, bounds_of(labels + 1, labels.max() + 2)[0][labels + 1])
    return np.asarray((np.cumsum(firsts == everyone, dtype=np.int32) - 1)[firsts])


@kernel
def _add_ties(
    labels: Array, one: Array, other: Array, weights: Array, sums: Array, counts: Array, best: Array
) -> None:
    for link in range(len(one)):
        leaves = 1 if labels[one[link] >> 1] != labels[other[link] >> 1] else 0
        for payment in (one[link] >> 1, other[link] >> 1):
            sums[labels[payment], leaves] += weights[link]
            counts[labels[payment], leaves] += 1
            if not leaves:
                best[payment] = max(best[payment], weights[link])


def _means(scene: Scene, labels: Array, sizes: Array) -> dict[str, Array]:
    background = scene.background

    def mean(values: Array) -> Array:
        return np.asarray(np.bincount(labels, values, len(sizes)) / sizes)

    columns = {}
    for name in _AVERAGED:
        both = scene.ends.column(name).astype(np.float32).T
        columns[name] = rounded(
            mean(np.add(*both) if name in ("depth", "run") else np.maximum(*both))
        )
    for name, column in scene.of_payments(slice(None)).items():
        columns[name] = rounded(mean(column))
    logs = background.logs.astype(float)
    columns["variety"] = rounded(variety(mean(logs), mean(logs**2)))
    first, last = bounds_of(labels, len(sizes))
    columns["span"] = rounded(np.log(background.clock.apart(first, last)))
    columns["pace"] = rounded(np.log(background.gap(first, last) / sizes))
    return columns


def _sizes(pieces: Pieces) -> Array:
    return np.bincount(pieces.labels)


def _heights(pieces: Pieces) -> Iterator[Array]:
    """For each ranked feature, each piece's place among all 16-bit floats."""
    roots = np.sqrt(_sizes(pieces))
    for name in _RANKED:
        values, is_mean = pieces.column(name), name in _AVERAGED or name == "size"
        bits = rounded(values * roots if is_mean else values).view(np.int16).astype(np.int32)
        yield np.where(bits < 0, -(bits & 0x7FFF), bits) + 0x8000


def bounds_of(labels: Array, count: int) -> tuple[Array, Array]:
    """Each piece's first payment, and its last."""
    first, last = np.full(count, len(labels)), np.zeros(count, np.int64)
    np.minimum.at(first, labels, np.arange(len(labels)))
    np.maximum.at(last, labels, np.arange(len(labels)))
    return first, last


def _shapes(scene: Scene, labels: Array, sizes: Array) -> dict[str, Array]:
    """Of who pays whom in each piece. A service is one member as a payer and another as a payee."""
    stops, accounts = scene.background.stops, scene.ends.accounts
    is_out = np.tile([False, True], len(labels))
    keys = np.repeat(labels.astype(np.int64), 2) << 32 | accounts << 1 | (stops[accounts] & is_out)
    keys, members = np.unique(keys, return_inverse=True)
    piece_of, account_of = keys >> 32, (keys & 0xFFFFFFFF) >> 1
    arcs = (np.ones(len(labels), np.int32), (members[1::2], members[::2]))
    graph = sparse.csr_array(arcs, (len(keys),) * 2)
    payees, payers = np.diff(graph.indptr), np.bincount(graph.indices, minlength=len(keys))
    repeats = np.bincount(graph.indices, np.log(graph.data), len(keys))
    is_person = ~stops[account_of]
    starts = np.searchsorted(piece_of, np.arange(len(sizes)))

    def total(values: Array) -> Array:
        return np.asarray(np.bincount(piece_of, values, len(sizes)))

    count, pairs = np.bincount(piece_of), total(payees)
    circles = connected_components(graph, connection="strong")[1]
    circle = np.maximum.reduceat(np.bincount(circles)[circles], starts)
    own_share = np.bincount(members) / scene.background.counts[account_of]
    persons = np.maximum(total(is_person), 1)
    passing = total((payers > 0) & (payees > 0))
    columns = {
        "payments": np.log(sizes),
        "accounts": np.log(count),
        "repeats": np.log(sizes / pairs),
        "rounds": np.floor(np.exp(total(repeats) / pairs) + SMALL),
        "loops": np.log1p((pairs - count + 1).clip(0)),
        "density": pairs / count,
        "circle": np.log(circle),
        "circle_share": (circle - 1) / (count - 1),
        "passing": np.log1p(passing),
        "passing_share": passing / count,
        "fan_in": np.log(np.maximum.reduceat(payers, starts)),
        "fan_out": np.log(np.maximum.reduceat(payees, starts)),
        "own_share": total(own_share * is_person) / persons,
        "services": total(~is_person) / count,
    }
    return {name: rounded(column) for name, column in columns.items()}
