"""From links to scored pieces: the steps of `Finding`, each on all parts in turn."""

from functools import partial

import numpy as np
import polars as pl

from qmotif.partitioned.clustering import Edges, clusters_of
from qmotif.partitioned.payments.bridging import Bridging
from qmotif.partitioned.payments.evidence import Evidence
from qmotif.partitioned.payments.gathering import Gathered, Gathering
from qmotif.partitioned.payments.links import Links
from qmotif.partitioned.scratch import Column, Shelf, arrays_of, columns_of, discard
from qmotif.partitioned.workshop import Workshop
from quantum_core.flows.hints import Hints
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
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_TIES = ("inside", "outside", "inside_links", "outside_links")


class PartedPieces:
    def __init__(self, shop: Workshop, evidence: Evidence, links: Links, search: Search) -> None:
        self._shop, self._evidence, self._links, self._search = shop, evidence, links, search
        self._spells, model = evidence.timeline.ranges, search.model
        self._lean = model.lean(evidence.setting.yardstick)
        labels = clusters_of(shop, self._spells, self._edges, links.parts, model.resolution)
        self._pieces = Gathering(shop, evidence, labels)
        for _ in range(ROUNDS):
            tick = evidence.setting.yardstick.tick
            self._regather(Bridging(shop, self._pieces, links, model, tick).labels)

        self._ties, best = self._tied()
        labels, sent = shop.column("labels", self._spells), shop.shelf("labels-sent")
        cuts = shop.each("Trimming rings", partial(self._trim, best, sent), self.parts)
        self.cut_to_window = sum(cuts)
        shop.each("Labelling", partial(_put_labels, sent, labels), self._spells.parts)
        discard(self._ties, best, sent)
        self._regather(labels)

        self._ties, best = self._tied()
        self._tables, self._crowd = shop.shelf("pieces"), shop.arrays("crowd")
        crowds = shop.over("Describing rings", self._describe, range(self.parts))
        self._crowd.put("all", np.asarray(sum(crowds)))
        discard(best)

    @property
    def parts(self) -> int:
        return self._pieces.ranges.parts

    def ranking(self, part: int) -> tuple[Gathered, Ranking]:
        gathered, frame = self._pieces.of_part(part), self._tables.get(part)
        background = gathered.local.background
        pieces = Pieces(gathered.labels, tuple(frame.columns), np.stack(arrays_of(frame), axis=1))
        ties = self._ties_of(part, gathered.firsts)
        pieces = in_context(pieces, self._crowd.get("all"), background.yardstick.linked, ties)
        hints = Hints.of(background, self._evidence.setting.all_under)
        return gathered, Ranking(background, pieces, hints, self._search, Runner(1))

    def _regather(self, labels: Column) -> None:
        self._pieces.discard()
        self._pieces = Gathering(self._shop, self._evidence, labels)

    def _edges(self, part: int) -> Edges:
        one, other, weights = self._links.weighed(part)
        return Edges(self._links.numbers(part), one >> 1, other >> 1, in_steps(weights, self._lean))

    def _tied(self) -> tuple[Shelf, Shelf]:
        """Each piece's ties, and each payment's best."""
        ties, best = self._shop.shelf("ties"), self._shop.shelf("best-ties")
        self._shop.do("Adding ties", partial(self._send_ties, ties, best), self._links.parts)
        return ties, best

    def _send_ties(self, ties: Shelf, best: Shelf, part: int) -> None:
        numbers, ranges = self._links.numbers(part), self._pieces.ranges
        firsts, labels = self._pieces.of_payments(numbers)
        found = Ties.of(labels, self._links.weighed(part))
        pieces = np.flatnonzero(found.counts.sum(axis=1))
        figures = columns_of(_TIES, np.hstack([found.sums, found.counts])[pieces])
        ties.send(part, ranges, first=firsts[pieces], **figures)
        tied = np.flatnonzero(found.best > -np.inf)
        best.send(
            part, ranges, first=firsts[labels[tied]], number=numbers[tied], tie=found.best[tied]
        )

    def _ties_of(self, part: int, firsts: Array) -> Ties:
        sent, *figures = arrays_of(self._ties.collect(part))
        pieces = np.searchsorted(firsts, sent)
        totals = np.stack([np.bincount(pieces, each, len(firsts)) for each in figures], axis=1)
        return Ties(totals[:, :2], totals[:, 2:], np.empty(0))

    def _trim(self, best: Shelf, sent: Shelf, part: int) -> int:
        local, _, firsts, labels = self._pieces.of_part(part)
        strongest = np.full(len(labels), -np.inf, np.float32)
        tied, weights = arrays_of(best.collect(part), "number", "tie")
        np.maximum.at(strongest, np.searchsorted(local.numbers, tied), weights)
        ties = self._ties_of(part, firsts)._replace(best=strongest)
        labels = without_strangers(labels, ties, self._lean)
        labels, cut = trimmed(local.background, labels, self._search)
        firsts = local.numbers[np.unique(labels, return_index=True)[1]]
        sent.send(part, self._spells, number=local.numbers, label=firsts[labels])
        return cut

    def _describe(self, part: int) -> Array:
        _, scene, _, labels = self._pieces.of_part(part)
        pieces = pieces_of(scene, labels)
        self._tables.put(part, pl.DataFrame(columns_of(pieces.names, pieces.table)))
        return crowd_of(scene, pieces)


def _put_labels(sent: Shelf, labels: Column, spell: int) -> None:
    labels.put(spell, sent.collect(spell).sort("number")["label"].to_numpy())
