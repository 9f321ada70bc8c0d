"""From links to scored pieces. A piece is named after its first payment, and lives in that spell."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from qmotif.partitioned.clustering import Edges, clusters_of
from qmotif.partitioned.payments.evidence import Evidence
from qmotif.partitioned.payments.links import Links
from qmotif.partitioned.payments.setting import Local, scene_of
from qmotif.partitioned.scratch import Arrays, Column, Shelf, arrays_of, discard, renumbered
from qmotif.partitioned.workshop import Workshop
from quantum_core.flows.bridges import Crossings, bridge_features, crossings_of, outlines_of
from quantum_core.flows.hints import Hints
from quantum_core.flows.links import Scene
from quantum_core.flows.model import ROUNDS, in_steps
from quantum_core.flows.pieces import (
    Pieces,
    Ties,
    crowd_of,
    in_context,
    pieces_of,
    without_strangers,
)
from quantum_core.flows.rings import Ranking, Search, trimmed
from quantum_core.flows.typologies import LEAST_PAIRS
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

Result = TypeVar("Result")

_TIES = ("inside", "outside", "inside_links", "outside_links")


class Gathered(NamedTuple):
    """The pieces that begin in one spell, with all their payments."""

    local: Local
    scene: Scene
    firsts: Array
    """By piece: the number of its first payment."""
    labels: Array
    """By payment: its piece."""


class PartedPieces:
    """The steps of `Finding`, each on all parts in turn."""

    def __init__(self, shop: Workshop, evidence: Evidence, links: Links, search: Search) -> None:
        self._shop, self._evidence, self._links, self._search = shop, evidence, links, search
        self._ranges = evidence.timeline.ranges
        self._lean = search.model.lean(evidence.setting.yardstick)
        self._labels: Column
        self._guests: Shelf | None = None
        self._settle(
            clusters_of(shop, self._ranges, self._link_edges, links.parts, search.model.resolution)
        )
        for _ in range(ROUNDS):
            self._settle(self._bridged())
        ties, best = self._tie()
        labels, dealt = shop.column("labels", self._ranges), shop.shelf("labels-sent")
        self.cut_to_window = sum(self._each("Trimming rings", self._trim, ties, best, dealt))
        self._each("Labelling", _put_labels, dealt, labels)
        discard(ties, best, dealt)
        self._settle(labels)
        self._ties, best = self._tie()
        self._tables, self._crowd = shop.shelf("pieces"), shop.arrays("crowd")
        crowds = shop.over("Describing rings", self._describe, range(self._ranges.parts))
        self._crowd.put("all", np.asarray(sum(crowds)))
        discard(best)

    def ranking(self, part: int) -> tuple[Gathered, Ranking] | None:
        """None if no piece begins in that spell."""
        if (gathered := self._gathered(part)) is None:
            return None
        frame, background = self._tables.get(part), gathered.local.background
        pieces = Pieces(gathered.labels, tuple(frame.columns), np.stack(arrays_of(frame), axis=1))
        ties = _ties_of(self._ties.collect(part), gathered.firsts)
        pieces = in_context(pieces, self._crowd.get("all"), background.yardstick.linked, ties)
        hints = Hints.of(background, self._evidence.setting.all_under)
        return gathered, Ranking(background, pieces, hints, self._search, Runner(1))

    def _each(self, stage: str, step: Callable[..., Result], *given: object) -> list[Result]:
        return self._shop.each(stage, partial(step, *given), self._ranges.parts)

    def _settle(self, labels: Column) -> None:
        """Takes these labels, and sends each payment to the spell where its piece begins."""
        if self._guests:
            discard(self._guests, self._labels)
        self._labels, self._guests = labels, self._shop.shelf("guests")
        sizes = np.sum(self._each("Gathering pieces", self._send_guests, self._guests), axis=0)
        self._shop.require_room(
            int(sizes.max()), "so many payments are in pieces that begin together."
        )

    def _labelled(self, part: int) -> pl.DataFrame:
        return self._evidence.payments.get(part).with_columns(
            label=pl.Series(self._labels.get(part), dtype=pl.Int64)
        )

    def _send_guests(self, guests: Shelf, part: int) -> Array:
        frame = self._labelled(part)
        homes = self._ranges.part_of(frame["label"].to_numpy())
        guests.deal(part, frame.filter(homes != part), homes[homes != part])
        return np.bincount(homes, minlength=self._ranges.parts)

    def _gathered(self, part: int) -> Gathered | None:
        assert self._guests
        own = self._labelled(part).filter(pl.col("label") >= self._ranges.bounds(part)[0])
        frame = pl.concat([own, self._guests.collect(part)], rechunk=True)
        if not len(frame):
            return None
        local = self._evidence.setting.local(frame)
        firsts, (labels,) = renumbered(frame["label"].to_numpy())
        return Gathered(local, scene_of(local, frame), firsts, labels)

    def _link_edges(self, part: int) -> Edges:
        one, other, weights = self._links.weighed(part)
        return Edges(self._links.numbers(part), one >> 1, other >> 1, in_steps(weights, self._lean))

    def _bridged(self) -> Column:
        shop = self._shop
        outlines, crossings = shop.shelf("outlines"), shop.shelf("crossings")
        sizes, bridges = shop.column("sizes", self._ranges), shop.arrays("bridges")
        self._each("Describing pieces", self._outline, outlines, sizes)
        shop.do("Finding bridges", partial(self._cross, sizes, crossings), self._links.parts)
        self._each("Weighing bridges", self._weigh, outlines, crossings, bridges)
        merged = clusters_of(
            shop, self._ranges, partial(_bridge_edges, bridges), range(self._ranges.parts)
        )
        labels = shop.column("labels", self._ranges)
        self._each("Joining pieces", _relabel, self._labels, merged, labels)
        discard(outlines, crossings, sizes, bridges, merged)
        return labels

    def _outline(self, outlines: Shelf, sizes: Column, part: int) -> None:
        first, last = self._ranges.bounds(part)
        counts = np.zeros(last - first, np.int32)
        if gathered := self._gathered(part):
            columns = outlines_of(gathered.scene, pieces_of(gathered.scene, gathered.labels))
            frame = pl.DataFrame({"first": gathered.firsts, **columns})
            outlines.put(part, frame)
            outlines.put(f"large-{part}", frame.filter(pl.col("count") >= LEAST_PAIRS))
            counts[gathered.firsts - first] = columns["count"]
        sizes.put(part, counts)

    def _pieces_at(self, part: int) -> tuple[Array, Array]:
        """For a part with links: the pieces of its payments, and each payment's place among those."""
        firsts, (labels,) = renumbered(self._labels.take(self._links.numbers(part)))
        return firsts, labels

    def _cross(self, sizes: Column, dealt: Shelf, part: int) -> None:
        firsts, labels = self._pieces_at(part)
        found = crossings_of(
            self._links.meeting(part), self._links.weighed(part), labels, sizes.take(firsts)
        )[0]
        found = found._replace(larger=firsts[found.larger], smaller=firsts[found.smaller])
        dealt.deal(part, pl.DataFrame(found._asdict()), self._ranges.part_of(found.smaller))

    def _weigh(self, outlines: Shelf, dealt: Shelf, bridges: Arrays, part: int) -> None:
        sums = pl.exclude("best", "briefest").sum()
        groups = dealt.collect(part).group_by("larger", "smaller")
        pairs = groups.agg(sums, pl.max("best"), pl.min("briefest")).filter(pl.col("links") > 0)
        crossings = Crossings._make(arrays_of(pairs.sort("larger", "smaller")))
        chosen = np.empty((3, 0), np.int64)
        if len(crossings.larger):
            first = self._ranges.bounds(part)[0]
            larger = pl.concat(
                _rows_of(outlines.get(f"large-{home}"), own + self._ranges.starts[home])
                for home, own in self._ranges.split(crossings.larger)
            )
            smaller = _rows_of(outlines.get(part), crossings.smaller)
            tick = self._evidence.setting.yardstick.tick
            columns = bridge_features(crossings, _columns(larger), _columns(smaller), tick)
            one, other, weights = self._search.model.chosen_bridges(
                crossings.larger, crossings.smaller - first, columns
            )
            chosen = np.stack([one, other + first, weights])
        bridges.put(part, chosen)

    def _tie(self) -> tuple[Shelf, Shelf]:
        ties, best = self._shop.shelf("ties"), self._shop.shelf("best-ties")
        self._shop.do("Adding ties", partial(self._send_ties, ties, best), self._links.parts)
        return ties, best

    def _send_ties(self, ties: Shelf, best: Shelf, part: int) -> None:
        firsts, labels = self._pieces_at(part)
        found = Ties.of(labels, self._links.weighed(part))
        figures = dict(zip(_TIES, np.hstack([found.sums, found.counts]).T, strict=True))
        is_tied = found.counts.sum(axis=1) > 0
        ties.deal(
            part,
            pl.DataFrame({"first": firsts, **figures}).filter(is_tied),
            self._ranges.part_of(firsts[is_tied]),
        )
        tied = np.flatnonzero(found.best > -np.inf)
        frame = pl.DataFrame({"number": self._links.numbers(part)[tied], "best": found.best[tied]})
        best.deal(part, frame, self._ranges.part_of(firsts[labels[tied]]))

    def _trim(self, ties: Shelf, best: Shelf, dealt: Shelf, part: int) -> int:
        if (gathered := self._gathered(part)) is None:
            return 0
        (background, _, numbers, _), strongest = (
            gathered.local,
            np.full(len(gathered.labels), -np.inf, np.float32),
        )
        tied, weights = arrays_of(best.collect(part))
        np.maximum.at(strongest, np.searchsorted(numbers, tied), weights)
        found = _ties_of(ties.collect(part), gathered.firsts)._replace(best=strongest)
        labels, cut = trimmed(
            background, without_strangers(gathered.labels, found, self._lean), self._search
        )
        firsts = numbers[np.unique(labels, return_index=True)[1]]
        dealt.deal(
            part,
            pl.DataFrame({"number": numbers, "label": firsts[labels]}),
            self._ranges.part_of(numbers),
        )
        return cut

    def _describe(self, part: int) -> Array | int:
        if (gathered := self._gathered(part)) is None:
            return 0
        pieces = pieces_of(gathered.scene, gathered.labels)
        self._tables.put(
            part, pl.DataFrame(dict(zip(pieces.names, pieces.table.T.copy(), strict=True)))
        )
        return crowd_of(gathered.scene, pieces)


def _columns(frame: pl.DataFrame) -> dict[str, Array]:
    return {column.name: column.to_numpy() for column in frame}


def _rows_of(outlines: pl.DataFrame, firsts: Array) -> pl.DataFrame:
    return outlines[np.searchsorted(outlines["first"].to_numpy(), firsts)]


def _bridge_edges(bridges: Arrays, part: int) -> Edges:
    one, other, weights = bridges.get(part)
    nodes, (one, other) = renumbered(one, other)
    return Edges(nodes, one, other, weights.astype(np.int32))


def _relabel(before: Column, merged: Column, after: Column, part: int) -> None:
    after.put(part, merged.take(before.get(part)))


def _put_labels(dealt: Shelf, labels: Column, part: int) -> None:
    labels.put(part, dealt.collect(part).sort("number")["label"].to_numpy())


def _ties_of(sent: pl.DataFrame, firsts: Array) -> Ties:
    pieces = np.searchsorted(firsts, sent["first"].to_numpy())
    figures = np.stack(
        [np.bincount(pieces, sent[n].to_numpy(), len(firsts)) for n in _TIES], axis=1
    )
    return Ties(figures[:, :2], figures[:, 2:], np.empty(0))
