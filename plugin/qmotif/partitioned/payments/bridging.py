"""One round of weighing the bridges between pieces, and joining those."""

from functools import partial

import numpy as np
import polars as pl

from qmotif.partitioned.clustering import Edges, clusters_of
from qmotif.partitioned.payments.gathering import Gathering
from qmotif.partitioned.payments.links import Links
from qmotif.partitioned.scratch import Column, arrays_of, discard, renumbered
from qmotif.partitioned.workshop import Workshop
from quantum_core.flows.bridges import Crossings, bridge_features, crossings_of, outlines_of
from quantum_core.flows.model import Model
from quantum_core.flows.pieces import pieces_of
from quantum_core.flows.typologies import LEAST_PAIRS
from quantum_core.runtime.arrays import Array


class Bridging:
    """A bridge is weighed where its smaller piece is. `labels` are those after the round."""

    def __init__(
        self, shop: Workshop, pieces: Gathering, links: Links, model: Model, tick: float
    ) -> None:
        self._pieces, self._links, self._model, self._tick = pieces, links, model, tick
        self._ranges, spells = pieces.ranges, pieces.labels.ranges
        self._outlines, self._crossings = shop.shelf("outlines"), shop.shelf("crossings")
        self._sizes, self._bridges = shop.column("sizes", self._ranges), shop.arrays("bridges")
        shop.each("Describing pieces", self._outline, self._ranges.parts)
        shop.do("Finding bridges", self._cross, links.parts)
        shop.each("Weighing bridges", self._weigh, self._ranges.parts)
        merged = clusters_of(shop, spells, self._edges, range(self._ranges.parts))
        self.labels = shop.column("labels", spells)
        shop.each("Joining pieces", partial(self._relabel, merged), spells.parts)
        discard(self._outlines, self._crossings, self._sizes, self._bridges, merged)

    def _outline(self, part: int) -> None:
        _, scene, firsts, labels = self._pieces.of_part(part)
        frame = pl.DataFrame({"first": firsts, **outlines_of(scene, pieces_of(scene, labels))})
        self._outlines.put(part, frame)
        self._outlines.put(f"large-{part}", frame.filter(pl.col("count") >= LEAST_PAIRS))
        first, last = self._ranges.bounds(part)
        sizes = np.zeros(last - first, np.int32)
        sizes[firsts - first] = frame["count"].to_numpy()
        self._sizes.put(part, sizes)

    def _cross(self, part: int) -> None:
        firsts, labels = self._pieces.of_payments(self._links.numbers(part))
        meeting, links = self._links.meeting(part), self._links.weighed(part)
        found, *_ = crossings_of(meeting, links, labels, self._sizes.take(firsts))
        found = found._replace(larger=firsts[found.larger], smaller=firsts[found.smaller])
        frame = pl.DataFrame(found._asdict())
        self._crossings.deal(part, frame, self._ranges.part_of(found.smaller))

    def _weigh(self, part: int) -> None:
        groups = self._crossings.collect(part).group_by("larger", "smaller")
        pairs = groups.agg(pl.exclude("best", "briefest").sum(), pl.max("best"), pl.min("briefest"))
        pairs = pairs.filter(pl.col("links") > 0).sort("larger", "smaller")
        if not len(pairs):
            self._bridges.put(part, np.empty((3, 0), np.int64))
            return
        crossings, starts = Crossings._make(arrays_of(pairs)), self._ranges.starts
        larger = pl.concat(
            self._outlines_of(f"large-{home}", own + starts[home])
            for home, own in self._ranges.split(crossings.larger)
        )
        smaller = self._outlines_of(str(part), crossings.smaller)
        columns = bridge_features(crossings, _columns(larger), _columns(smaller), self._tick)
        chosen = self._model.chosen_bridges(
            crossings.larger, crossings.smaller - starts[part], columns
        )
        self._bridges.put(part, np.stack([chosen[0], chosen[1] + starts[part], chosen[2]]))

    def _outlines_of(self, name: str, firsts: Array) -> pl.DataFrame:
        outlines = self._outlines.get(name)
        return outlines[np.searchsorted(outlines["first"].to_numpy(), firsts)]

    def _edges(self, part: int) -> Edges:
        one, other, weights = self._bridges.get(part)
        nodes, (one, other) = renumbered(one, other)
        return Edges(nodes, one, other, weights.astype(np.int32))

    def _relabel(self, merged: Column, spell: int) -> None:
        self.labels.put(spell, merged.take(self._pieces.labels.get(spell)))


def _columns(frame: pl.DataFrame) -> dict[str, Array]:
    return {column.name: column.to_numpy() for column in frame}
