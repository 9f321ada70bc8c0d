"""The features of a parted network's payments that come from the catalogue's motifs."""

from functools import partial
from typing import NamedTuple

import numpy as np

from qmotif.config import Config
from qmotif.config.terms import rules_of, terms_of
from qmotif.learning.catalogue_columns import KINDS
from qmotif.models.recipe import Recipe
from qmotif.partitioned.motifs import strengths_of
from qmotif.partitioned.pairs import Counted, Counting, require_parted
from qmotif.partitioned.payments.timeline import Timeline
from qmotif.partitioned.scratch import Column, Shelf, arrays_of, discard
from quantum_core.runtime.arrays import Array


class _Found(NamedTuple):
    """Of one motif in one window."""

    weights: Shelf
    """By spell: the payments whose pair has one."""
    strengths: Column
    other_anchors: int


class MotifColumns:
    def __init__(self, counting: Counting, timeline: Timeline, recipe: Recipe) -> None:
        self._timeline, per_second = timeline, counting.parted.scale.per_second or 1
        lengths = recipe.windows.items() if recipe.has_times else ()
        windows = {**{name: length * per_second for name, length in lengths}, "all": None}
        self._found: dict[tuple[str, str], _Found] = {}
        for motif in recipe.motifs.get("motif", ()):
            for name, window in windows.items():
                config = Config.of(recipe.motifs | {"motif": motif, "window": window})
                self._found[motif, name] = self._count(counting, config)

    def of_spell(self, part: int) -> dict[str, Array]:
        columns: dict[str, Array] = {}
        for (motif, window), (weights, strengths, others) in self._found.items():
            ends = arrays_of(self._timeline.spells.get(part, ["payer", "payee"]))
            numbers, found = arrays_of(weights.collect(part))
            own = np.zeros(len(ends[0]))
            own[numbers - self._timeline.ranges.starts[part]] = found
            table = (own, *(strengths.take(accounts) / others for accounts in ends))
            columns |= {f"{motif}_{kind}_{window}": c for kind, c in zip(KINDS, table, strict=True)}
        return columns

    def _count(self, counting: Counting, config: Config) -> _Found:
        (term,), shop = terms_of(config), counting.parted.shop
        require_parted(term.motif)
        pairs = counting.weights([term], rules_of(config))
        asked, weights = shop.shelf("pairs-asked"), shop.shelf("weights-of-payments")
        spells = self._timeline.ranges.parts
        shop.each("Asking for weights", partial(self._ask, pairs, asked), spells)
        shop.each("Finding weights", partial(self._answer, pairs, asked, weights), len(pairs.parts))
        strengths = strengths_of(counting.parted, pairs)
        discard(asked, pairs.shelf)
        return _Found(weights, strengths, len(term.motif.anchors) - 1)

    def _ask(self, pairs: Counted, asked: Shelf, spell: int) -> None:
        payments = self._timeline.spell(spell).select("number", source="payer", target="payee")
        pairs.ask(asked, spell, payments)

    def _answer(self, pairs: Counted, asked: Shelf, weights: Shelf, part: int) -> None:
        found = pairs.answer(asked, part).select("number", "weight")
        weights.send(part, self._timeline.ranges, **found.to_dict())
