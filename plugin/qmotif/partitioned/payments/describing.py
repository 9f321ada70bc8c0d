"""The features of a parted network's payments, a spell at a time."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.config.terms import rules_of, terms_of
from qmotif.learning.catalogue_columns import KINDS
from qmotif.models.recipe import Recipe
from qmotif.partitioned.motifs import strengths_of
from qmotif.partitioned.pairs import Counted, Counting, require_parted
from qmotif.partitioned.parted import Parted
from qmotif.partitioned.payments.accounts import Accounts
from qmotif.partitioned.payments.evidence import Evidence
from qmotif.partitioned.payments.history import PartedHistory
from qmotif.partitioned.payments.links import Links
from qmotif.partitioned.payments.pieces import PartedPieces
from qmotif.partitioned.payments.setting import scene_of
from qmotif.partitioned.payments.timeline import Timeline
from qmotif.partitioned.scratch import Column, Ranges, Shelf, arrays_of, discard
from qmotif.partitioned.workshop import WholeOnlyError
from qmotif.stages.run import Run
from quantum_core.flows.model import Model
from quantum_core.flows.pieces import Pieces
from quantum_core.flows.rings import Search
from quantum_core.learning.columns import best_ties, of_whole_period
from quantum_core.learning.history import NEVER, logs_of
from quantum_core.runtime.arrays import Array

_AT_ONCE = 50_000
"""Payments. Their reasons are worked out in a table as large as their features."""


class Description:
    """As that of a whole network. `model` is the one whose links and rings are among the features."""

    def __init__(self, run: Run, parted: Parted, recipe: Recipe, model: Model) -> None:
        if recipe.per == "account":
            raise WholeOnlyError("the features of accounts are made only from a whole network")
        if recipe.motifs and (recipe.past_only or "method" in recipe.motifs):
            raise WholeOnlyError(
                "with pastOnly or a quantum method, a motif needs the whole network"
            )
        shop, config = parted.shop, run.config
        self.accounts = Accounts(parted, config, config.detect_services and not recipe.past_only)
        self.timeline = Timeline(parted, self.accounts, by_name=recipe.past_only)
        self._motifs = dict(self._counted(run, parted, recipe))
        self.evidence: Evidence | None = None
        self.pieces: PartedPieces | None = None
        if not recipe.past_only:
            self.evidence = Evidence(parted, self.accounts, self.timeline, model.constants)
            links = Links(shop, self.evidence, model)
            self.pieces = PartedPieces(shop, self.evidence, links, Search(model))
            self._ties, self._rings = shop.shelf("ties-of-ends"), shop.shelf("rings-of-payments")
            shop.do("Sending ties", partial(self._send_ties, links), links.parts)
            shop.each("Sending rings", self._send_rings, self.timeline.ranges.parts)
        windows = dict(sorted(recipe.windows.items(), key=lambda window: window[1]))
        self._histories = [
            PartedHistory(parted, self.accounts, self.timeline, windows, model.constants, ahead)
            for ahead in ((False,) if recipe.past_only else (False, True))
        ]

    def by_row(self, parted: Parted, use: Callable[[dict[str, Array]], pl.DataFrame]) -> Shelf:
        """What `use` makes of the features, with each payment's `row`, dealt to the source's parts."""
        made = parted.shop.shelf("by-row")
        parted.shop.each(
            "Making features",
            partial(self._make, use, made, parted.rows),
            self.timeline.ranges.parts,
        )
        return made

    def _make(
        self,
        use: Callable[[dict[str, Array]], pl.DataFrame],
        made: Shelf,
        ranges: Ranges,
        part: int,
    ) -> None:
        rows, columns = self._of_spell(part)
        slices = (slice(first, first + _AT_ONCE) for first in range(0, len(rows), _AT_ONCE))
        frame = pl.concat(use({name: c[some] for name, c in columns.items()}) for some in slices)
        del columns
        made.deal(part, frame.with_columns(row=rows), ranges.part_of(rows))

    def _of_spell(self, part: int) -> tuple[Array, dict[str, Array]]:
        """Its payments' rows, and their features."""
        rows, payers, payees, amounts = arrays_of(
            self.timeline.spell(part), "row", "payer", "payee", "amount"
        )
        columns = {"log_amount": logs_of(amounts)}
        for history in self._histories:
            columns |= history.columns(part)
        if self.evidence:
            columns |= self._of_period(self.evidence, part)
        for (motif, window), (weights, counts, others) in self._motifs.items():
            found = weights.collect(part)
            own = np.zeros(len(rows))
            own[found["number"].to_numpy() - self.timeline.ranges.starts[part]] = found[
                "weight"
            ].to_numpy()
            table = (own, counts.take(payers) / others, counts.take(payees) / others)
            columns |= {f"{motif}_{kind}_{window}": c for kind, c in zip(KINDS, table, strict=True)}
        return rows, {
            name: column.astype(np.float32, copy=False) for name, column in columns.items()
        }

    def _of_period(self, evidence: Evidence, part: int) -> dict[str, Array]:
        frame = evidence.payments.get(part)
        local, payments = evidence.setting.local(frame), np.arange(len(frame))
        scene = scene_of(local, frame)
        scene = scene._replace(
            ends=scene.ends._replace(account_table=evidence.account_table.take(local.accounts))
        )
        rings = self._rings.collect(part).sort("number").drop("number")
        surprises = rings.drop_in_place("surprise").to_numpy()
        pieces = Pieces(payments, tuple(rings.columns), np.stack(arrays_of(rings), axis=1))
        ends, weights = arrays_of(self._ties.collect(part))
        ties = np.full(2 * len(frame), -NEVER, np.float32)
        ties[ends - 2 * self.timeline.ranges.starts[part]] = weights
        return of_whole_period(scene, pieces, surprises, ties, payments)

    def _send_ties(self, links: Links, part: int) -> None:
        numbers = links.numbers(part)
        best = best_ties(links.weighed(part), len(numbers))
        ends = np.flatnonzero(best > -NEVER)
        frame = pl.DataFrame({"end": numbers[ends >> 1] << 1 | ends & 1, "tie": best[ends]})
        self._ties.deal(part, frame, self.timeline.ranges.part_of(numbers[ends >> 1]))

    def _send_rings(self, part: int) -> None:
        assert self.pieces
        if found := self.pieces.ranking(part):
            (gathered, ranking), numbers = found, found[0].local.numbers
            columns = dict(zip(ranking.pieces.names, ranking.pieces.table.T.copy(), strict=True))
            frame = pl.DataFrame({**columns, "surprise": ranking.surprises})[gathered.labels]
            self._rings.deal(
                part, frame.with_columns(number=numbers), self.timeline.ranges.part_of(numbers)
            )

    def _counted(
        self, run: Run, parted: Parted, recipe: Recipe
    ) -> Iterator[tuple[tuple[str, str], tuple[Shelf, Column, int]]]:
        """For each motif and window: the weights of the payments' pairs, each account's strength,
        and what that is to be divided by."""
        windows: dict[str, Any] = (dict(recipe.windows) if recipe.has_times else {}) | {"all": None}
        counting, shop = Counting(parted, run.budget), parted.shop
        for motif in recipe.motifs.get("motif", ()):
            for name, length in windows.items():
                window = length and length * (parted.scale.per_second or 1)
                config = Config.of(recipe.motifs | {"motif": motif, "window": window})
                (term,) = terms_of(config)
                require_parted(term.motif)
                pairs = counting.weights([term], rules_of(config))
                asked, weights = shop.shelf("pairs-asked"), shop.shelf("weights-of-payments")
                shop.each(
                    "Asking for weights",
                    partial(_ask, self.timeline, pairs, asked),
                    self.timeline.ranges.parts,
                )
                shop.each(
                    "Looking weights up",
                    partial(_answer, self.timeline, pairs, asked, weights),
                    len(pairs.parts),
                )
                yield (
                    (motif, name),
                    (weights, strengths_of(parted, pairs), len(term.motif.anchors) - 1),
                )
                discard(asked, pairs.shelf)


def _ask(timeline: Timeline, pairs: Counted, asked: Shelf, part: int) -> None:
    ends = ("payer", "payee")
    frame = timeline.spell(part).select(
        "number", source=pl.min_horizontal(ends), target=pl.max_horizontal(ends)
    )
    asked.deal(part, frame, np.searchsorted(pairs.parts, frame["source"].to_numpy(), "right") - 1)


def _answer(timeline: Timeline, pairs: Counted, asked: Shelf, weights: Shelf, part: int) -> None:
    found = asked.collect(part).join(pairs.shelf.get(pairs.parts[part]), ["source", "target"])
    weights.deal(
        part, found.select("number", "weight"), timeline.ranges.part_of(found["number"].to_numpy())
    )
