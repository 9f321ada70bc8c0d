"""Bringing each piece's payments together. A piece is named after its first payment."""

from typing import NamedTuple

import numpy as np

from qmotif.partitioned.payments.evidence import Evidence
from qmotif.partitioned.payments.setting import Local, scene_of
from qmotif.partitioned.scratch import Column, Ranges, discard, renumbered
from qmotif.partitioned.workshop import Workshop
from quantum_core.flows.links import Scene
from quantum_core.runtime.arrays import Array


class Gathered(NamedTuple):
    """Some pieces, with all their payments."""

    local: Local
    scene: Scene
    firsts: Array
    """By piece: the number of its first payment."""
    labels: Array
    """By payment: its place among those."""


class Gathering:
    """`labels` has each payment's piece. `ranges` of pieces have about equally many payments."""

    def __init__(self, shop: Workshop, evidence: Evidence, labels: Column) -> None:
        self._evidence, self.labels, self._dealt = evidence, labels, shop.shelf("by-piece")
        spells = labels.ranges
        sample = labels.take(shop.sample(spells.size))
        self.ranges = Ranges.balanced(sample, shop.parts_for(spells.size), spells.size)
        sizes = np.sum(shop.each("Gathering pieces", self._send, spells.parts), axis=0)
        shop.require_room(
            int(sizes.max()), "one ring has most of them. Name its hubs with services."
        )

    def of_part(self, part: int) -> Gathered:
        frame = self._dealt.collect(part)
        local = self._evidence.setting.local(frame)
        firsts, (labels,) = renumbered(frame["label"].to_numpy())
        return Gathered(local, scene_of(local, frame), firsts, labels)

    def of_payments(self, numbers: Array) -> tuple[Array, Array]:
        """Their pieces, and each one's place among those."""
        firsts, (labels,) = renumbered(self.labels.take(numbers))
        return firsts, labels

    def discard(self) -> None:
        discard(self._dealt, self.labels)

    def _send(self, spell: int) -> Array:
        labels = self.labels.get(spell)
        parts = self.ranges.part_of(labels)
        self._dealt.deal(
            spell, self._evidence.payments.get(spell).with_columns(label=labels), parts
        )
        return np.bincount(parts, minlength=self.ranges.parts)
