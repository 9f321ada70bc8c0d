"""Pieces, the clusters of linked payments: their features, and the links between two of them."""

from collections.abc import Iterator
from functools import partial
from operator import call
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from quantum_core.flows.background import rounded
from quantum_core.flows.ends import OF_ACCOUNT, SMALL, variety
from quantum_core.flows.forest import Columns
from quantum_core.flows.links import Scene, named
from quantum_core.flows.typologies import LEAST_PAIRS
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.jit import kernel
from quantum_core.runtime.threads import side_by_side

_LINKS_A_PART = 1_000_000
"""What is worked out for each link is kept for so many at a time."""
_AVERAGED = ("pass", "twin", "burst", "alike", "standout", "carried", "depth", "run")
_RANKED = "pass twin burst alike depth run size accounts passing loops circle".split()
_OF_EACH = "payments pass twin burst standout depth run size passing pair_span span own_share services circle_share".split()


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


class Bridges(NamedTuple):
    """The pairs of pieces that have links between them."""

    larger: Array
    smaller: Array
    columns: Columns
    met: Array
    """With `places`: each pair's number, once for each account at which its pieces are linked."""
    places: Array


def pieces_of(scene: Scene, labels: Array) -> Pieces:
    sizes, background = np.bincount(labels), scene.background
    steps = [partial(step, scene, labels, sizes) for step in (_shapes, _means)]
    shapes, means = side_by_side(call, steps, len(labels))
    columns = shapes | means
    linked = max(1, int(np.count_nonzero(background.linked)))
    for name in _RANKED:
        is_mean = name in _AVERAGED or name == "size"
        totals = rounded(columns[name] * np.sqrt(sizes) if is_mean else columns[name])
        columns[f"rare_{name}"] = rounded(np.log(linked / _as_many(totals, sizes > 1)))
    for name in ("pass", "twin"):
        share = np.count_nonzero(scene.ends.column(name) > -np.log(SMALL)) / linked
        columns[f"common_{name}"] = np.full(len(sizes), np.log(share + SMALL), np.float16)
    return Pieces(labels, tuple(columns), np.stack(list(columns.values()), axis=1))


def with_ties(pieces: Pieces, links: Weighed) -> Pieces:
    """With the mean weight of the links within each piece, and of those that leave it."""
    means = rounded(_ties(pieces.labels, links)[0])
    return Pieces(pieces.labels, (*pieces.names, "ties", "leaks"), np.hstack([pieces.table, means]))


def without_strangers(labels: Array, links: Weighed, lean: float) -> Array:
    """A payment stands alone if its best link is not half as strong as its ring's are on average."""
    means, best = _ties(labels, links)
    return renumbered(np.where(best + lean < means[labels, 0] / 2, -1, labels))


def renumbered(labels: Array) -> Array:
    """By each piece's first payment. One with the label -1 is a piece by itself."""
    everyone = np.arange(len(labels), dtype=np.int32)
    firsts = np.where(labels < 0, everyone, _bounds(labels + 1, labels.max() + 2)[0][labels + 1])
    return np.asarray((np.cumsum(firsts == everyone, dtype=np.int32) - 1)[firsts])


def _ties(labels: Array, links: Weighed) -> tuple[Array, Array]:
    """By piece, the mean weight within and out of it. By payment, its best weight within."""
    sums, counts = np.zeros((2, labels.max() + 1, 2))
    best = np.full(len(labels), -np.inf, np.float32)
    for part in links.parts():
        _add_ties(labels, part.one, part.other, part.weights.astype(np.float32), sums, counts, best)
    return sums / np.maximum(counts, 1), best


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
    columns["variety"] = rounded(variety(background, mean))
    first, last = _bounds(labels, len(sizes))
    columns["span"] = rounded(np.log(background.clock.apart(first, last)))
    columns["pace"] = rounded(np.log(background.gap(first, last) / sizes))
    return columns


def _as_many(values: Array, counted: Array) -> Array:
    """For each 16-bit float, how many counted ones are as high, and at least 1."""
    bits = values.view(np.int16).astype(np.int32)
    places = np.where(bits < 0, -(bits & 0x7FFF), bits) + 0x8000
    as_high = np.cumsum(np.bincount(places[counted], minlength=2**16)[::-1])[::-1]
    return np.asarray(np.maximum(1, as_high)[places])


def _bounds(labels: Array, count: int) -> tuple[Array, Array]:
    """Each piece's first payment, and its last."""
    first, last = np.full(count, len(labels)), np.zeros(count, np.int64)
    np.minimum.at(first, labels, np.arange(len(labels)))
    np.maximum.at(last, labels, np.arange(len(labels)))
    return first, last


def _shapes(scene: Scene, labels: Array, sizes: Array) -> dict[str, Array]:
    """Of who pays whom in each piece. A service is one member as a payer and another as a payee."""
    ledger, stops, accounts = scene.background.ledger, scene.background.stops, scene.ends.accounts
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
    own_share = np.bincount(members) / (ledger.got.lengths + ledger.made.lengths)[account_of]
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


def bridges_of(scene: Scene, links: Weighed, pieces: Pieces) -> Bridges:
    background, labels = scene.background, pieces.labels
    ledger, sizes = background.ledger, np.bincount(labels)
    count, is_large = len(sizes), (sizes >= LEAST_PAIRS)[labels]

    def keys_of(one: Array, other: Array) -> tuple[Array, Array]:
        """Which pairs of payments bridge two pieces, and a number for those two."""
        chosen = np.flatnonzero(is_large[one] | is_large[other])
        one, other = labels[one[chosen]], labels[other[chosen]]
        chosen, one, other = (column[one != other] for column in (chosen, one, other))
        is_first = (sizes[one] > sizes[other]) | ((sizes[one] == sizes[other]) & (one < other))
        larger, smaller = np.where(is_first, one, other), np.where(is_first, other, one)
        return chosen, larger.astype(np.int64) * count + smaller

    def crossing_of(part: Weighed) -> tuple[Array, Array, Array]:
        chosen, keys = keys_of(part.one >> 1, part.other >> 1)
        return keys, part.weights[chosen].astype(np.float32), scene.ends.accounts[part.one[chosen]]

    parts = side_by_side(crossing_of, list(links.parts()), len(links.one))
    keys, weights, at_accounts = map(np.concatenate, zip(*parts, strict=True))
    del parts
    keys, pair_of = np.unique(keys, return_inverse=True)
    larger, smaller = np.divmod(keys, count)
    best = np.full(len(keys), -np.inf, np.float32)
    np.maximum.at(best, pair_of, weights)
    link_count = np.bincount(pair_of, minlength=len(keys))
    meetings = np.sort(pair_of << 32 | at_accounts)
    meetings = meetings[np.diff(meetings, prepend=-1) != 0]
    met, places = meetings >> 32, meetings & 0xFFFFFFFF
    shared = np.bincount(met, minlength=len(keys))
    at_places = named("", OF_ACCOUNT, scene.ends.account_table, places)
    briefest = np.full(len(keys), np.inf, np.float32)
    np.minimum.at(briefest, met, at_places["life"])

    passes = scene.passes
    crossing, pass_keys = keys_of(passes.funders, passes.funded)
    pass_pairs = np.searchsorted(keys, pass_keys)
    is_link = np.append(keys, -1)[pass_pairs] == pass_keys  # A window may have left it out.
    crossing, pass_pairs = crossing[is_link], pass_pairs[is_link]
    is_forward = labels[passes.funders[crossing]] == larger[pass_pairs]
    money = np.bincount(labels, ledger.amounts).clip(np.finfo(float).tiny)
    first, last = _bounds(labels, count)
    spans = background.gap(first, last)
    opening, closing = background.moments[first], background.moments[last]
    apart = np.maximum(opening[smaller] - closing[larger], opening[larger] - closing[smaller])
    logs = np.bincount(labels, background.logs) / sizes
    columns = {
        "links": np.log(link_count),
        "mean_weight": np.bincount(pair_of, weights, len(keys)) / link_count,
        "best_weight": best,
        "shared": np.log(shared),
        "support": np.log(np.bincount(pair_of, 1 / (1 + np.exp(-weights)), len(keys))),
        "shared_busyness": np.bincount(met, at_places["busyness"], len(keys)) / shared,
        "shared_life": briefest,
        "shared_payments": np.bincount(
            met, np.logaddexp(at_places["got"], at_places["made"]), len(keys)
        )
        / shared,
        "smaller_shared": shared / sizes[smaller],
        "apart": np.log(apart.clip(0) + background.tick),
        "apart_in_span": np.arcsinh(apart / spans[larger]),
        "ratio": logs[smaller] - logs[larger],
    }
    for name in ("depth", "standout", "pace", "variety", "pair_count"):
        columns[f"unlike_{name}"] = abs(pieces.column(name)[smaller] - pieces.column(name)[larger])
    for way, is_way in (("forward", is_forward), ("backward", ~is_forward)):
        carried = np.bincount(pass_pairs, passes.carried[crossing] * is_way, len(keys))
        columns[way] = np.log(carried / money[smaller] + SMALL)
    names = [name for name in pieces.names if name in (*_OF_EACH, "learned")]
    for prefix, own in (("larger_", larger), ("smaller_", smaller)):
        columns |= {prefix + name: pieces.column(name)[own] for name in names}
    return Bridges(larger, smaller, {name: rounded(c) for name, c in columns.items()}, met, places)
