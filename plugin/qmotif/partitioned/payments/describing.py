"""The features of a parted network's payments, a spell at a time."""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from qmotif.models.recipe import Recipe
from qmotif.partitioned.pairs import Counting
from qmotif.partitioned.parted import Parted
from qmotif.partitioned.payments.accounts import Accounts
from qmotif.partitioned.payments.evidence import Evidence
from qmotif.partitioned.payments.history import PartedHistory
from qmotif.partitioned.payments.links import Links
from qmotif.partitioned.payments.motif_columns import MotifColumns
from qmotif.partitioned.payments.pieces import PartedPieces
from qmotif.partitioned.payments.setting import scene_of
from qmotif.partitioned.payments.timeline import Timeline
from qmotif.partitioned.scratch import Ranges, Shelf, arrays_of, columns_of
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
        self._motifs = MotifColumns(Counting(parted, run.budget), self.timeline, recipe)
        self.evidence: Evidence | None = None
        self.pieces: PartedPieces | None = None
        if not recipe.past_only:
            self.evidence = Evidence(parted, self.accounts, self.timeline, model.constants)
            links = Links(shop, self.evidence, model)
            self.pieces = PartedPieces(shop, self.evidence, links, Search(model))
            self._ties, self._rings = shop.shelf("ties-of-ends"), shop.shelf("rings-of-payments")
            shop.do("Sending ties", partial(self._send_ties, links), links.parts)
            shop.each("Sending rings", self._send_rings, self.pieces.parts)
        windows = dict(sorted(recipe.windows.items(), key=lambda window: window[1]))
        self._histories = [
            PartedHistory(parted, self.accounts, self.timeline, windows, model.constants, ahead)
            for ahead in ((False,) if recipe.past_only else (False, True))
        ]

    def by_row(self, parted: Parted, use: Callable[[dict[str, Array]], pl.DataFrame]) -> Shelf:
        """What `use` makes of the features, with each payment's `row`, dealt to the source's parts."""
        made = parted.shop.shelf("by-row")
        step = partial(self._make, use, made, parted.rows)
        parted.shop.each("Making features", step, self.timeline.ranges.parts)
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
        rows, amounts = arrays_of(self.timeline.spells.get(part, ["row", "amount"]))
        columns = {"log_amount": logs_of(amounts)}
        for history in self._histories:
            columns |= history.columns(part)
        if self.evidence:
            columns |= self._of_period(self.evidence, part)
        columns |= self._motifs.of_spell(part)
        return rows, {name: c.astype(np.float32, copy=False) for name, c in columns.items()}

    def _of_period(self, evidence: Evidence, part: int) -> dict[str, Array]:
        frame = evidence.payments.get(part)
        local, payments = evidence.setting.local(frame), np.arange(len(frame))
        scene = scene_of(local, frame)
        table = evidence.businesses.table.take(local.accounts)
        scene = scene._replace(ends=scene.ends._replace(account_table=table))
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
        (local, _, _, labels), ranking = self.pieces.ranking(part)
        columns = columns_of(ranking.pieces.names, ranking.pieces.table[labels])
        columns["surprise"] = ranking.surprises[labels]
        self._rings.send(part, self.timeline.ranges, number=local.numbers, **columns)
