"""Bridges, the pairs of pieces that have links between them, and their features."""

from typing import NamedTuple

import numpy as np

from quantum_core.flows.background import SMALL, TINY, rounded
from quantum_core.flows.forest import Columns
from quantum_core.flows.links import Scene, named
from quantum_core.flows.passes import Passes
from quantum_core.flows.pieces import Pieces, Weighed, bounds_of
from quantum_core.flows.totals import OF_ACCOUNT
from quantum_core.flows.typologies import LEAST_PAIRS
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.threads import side_by_side

_OF_EACH = (
    "payments pass twin burst standout depth run size passing pair_span span own_share services "
    "circle_share learned"
).split()
_COMPARED = ("depth", "standout", "pace", "variety", "pair_count")


class Crossings(NamedTuple):
    """By pair of pieces. Over several sets of accounts they add up, but for the last two."""

    larger: Array
    smaller: Array
    links: Array
    weight: Array
    support: Array
    shared: Array
    """The accounts at which they are linked."""
    busyness: Array
    payments: Array
    forward: Array
    """The money that the larger passes to the smaller."""
    backward: Array
    best: Array
    briefest: Array


class Meeting(NamedTuple):
    """Where payments meet."""

    accounts: Array
    """By end."""
    account_table: Array
    passes: Passes


class Bridges(NamedTuple):
    larger: Array
    smaller: Array
    columns: Columns
    met: Array
    """With `places`: each pair's number, once for each account at which its pieces are linked."""
    places: Array


def bridges_of(scene: Scene, links: Weighed, pieces: Pieces) -> Bridges:
    meeting = Meeting(scene.ends.accounts, scene.ends.account_table, scene.passes)
    crossings, met, places = crossings_of(meeting, links, pieces.labels, np.bincount(pieces.labels))
    is_linked = crossings.links > 0
    crossings = Crossings._make(column[is_linked] for column in crossings)
    outlines = outlines_of(scene, pieces)
    larger, smaller = (
        {name: column[own] for name, column in outlines.items()} for own in crossings[:2]
    )
    columns = bridge_features(crossings, larger, smaller, scene.background.tick)
    return Bridges(*crossings[:2], columns, (np.cumsum(is_linked) - 1)[met], places)


def crossings_of(
    meeting: Meeting, links: Weighed, labels: Array, sizes: Array
) -> tuple[Crossings, Array, Array]:
    """Also gives `met` and `places`. A pair may have a pass and no link, which a window left out."""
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
        return keys, part.weights[chosen].astype(np.float32), meeting.accounts[part.one[chosen]]

    parts = side_by_side(crossing_of, list(links.parts()), len(links.one))
    link_keys, weights, at_accounts = map(np.concatenate, zip(*parts, strict=True))
    del parts
    crossing, pass_keys = keys_of(meeting.passes.funders, meeting.passes.funded)
    keys, pairs = np.unique(np.r_[link_keys, pass_keys], return_inverse=True)
    of_link, of_pass = np.split(pairs, [len(link_keys)])
    larger, smaller = np.divmod(keys, count)

    meetings = np.sort(of_link << 32 | at_accounts)
    meetings = meetings[np.diff(meetings, prepend=-1) != 0]
    met, places = meetings >> 32, meetings & 0xFFFFFFFF
    at_places = named("", OF_ACCOUNT, meeting.account_table, places)
    best, briefest = (np.full(len(keys), sign * np.inf, np.float32) for sign in (-1, 1))
    np.maximum.at(best, of_link, weights)
    np.minimum.at(briefest, met, at_places["life"])
    carried = meeting.passes.carried[crossing]
    is_forward = labels[meeting.passes.funders[crossing]] == larger[of_pass]

    def sums(pairs: Array, values: Array) -> Array:
        return np.bincount(pairs, values, len(keys)).astype(float, copy=False)

    crossings = Crossings(
        larger,
        smaller,
        links=np.bincount(of_link, minlength=len(keys)),
        weight=sums(of_link, weights),
        support=sums(of_link, 1 / (1 + np.exp(-weights))),
        shared=np.bincount(met, minlength=len(keys)),
        busyness=sums(met, at_places["busyness"]),
        payments=sums(met, np.logaddexp(at_places["got"], at_places["made"])),
        forward=sums(of_pass, carried * is_forward),
        backward=sums(of_pass, carried * ~is_forward),
        best=best,
        briefest=briefest,
    )
    return crossings, met, places


def outlines_of(scene: Scene, pieces: Pieces) -> dict[str, Array]:
    """By piece: all that its bridges' features need of it."""
    background, labels = scene.background, pieces.labels
    sizes = np.bincount(labels)
    first, last = bounds_of(labels, len(sizes))
    return {
        "count": sizes,
        "money": np.bincount(labels, background.ledger.amounts).clip(TINY),
        "opening": background.moments[first],
        "closing": background.moments[last],
        "logs": np.bincount(labels, background.logs) / sizes,
        **{n: pieces.column(n) for n in pieces.names if n in (*_OF_EACH, *_COMPARED)},
    }


def bridge_features(
    crossings: Crossings, larger: Columns, smaller: Columns, tick: float
) -> dict[str, Array]:
    """`larger` and `smaller` are the outlines of each pair's pieces."""
    apart = np.maximum(
        smaller["opening"] - larger["closing"], larger["opening"] - smaller["closing"]
    )
    columns = {
        "links": np.log(crossings.links),
        "mean_weight": crossings.weight / crossings.links,
        "best_weight": crossings.best,
        "shared": np.log(crossings.shared),
        "support": np.log(crossings.support),
        "shared_busyness": crossings.busyness / crossings.shared,
        "shared_life": crossings.briefest,
        "shared_payments": crossings.payments / crossings.shared,
        "smaller_shared": crossings.shared / smaller["count"],
        "apart": np.log(apart.clip(0) + tick),
        "apart_in_span": np.arcsinh(apart / (larger["closing"] - larger["opening"] + tick)),
        "ratio": smaller["logs"] - larger["logs"],
        "forward": np.log(crossings.forward / smaller["money"] + SMALL),
        "backward": np.log(crossings.backward / smaller["money"] + SMALL),
    }
    columns |= {f"unlike_{name}": abs(smaller[name] - larger[name]) for name in _COMPARED}
    for prefix, own in (("larger_", larger), ("smaller_", smaller)):
        columns |= {prefix + name: own[name] for name in _OF_EACH if name in own}
    return {name: rounded(column) for name, column in columns.items()}
