"""The links, which each part makes and weighs at its own accounts, and keeps."""

from functools import partial

import numpy as np

from qmotif.partitioned.payments.evidence import Evidence
from qmotif.partitioned.payments.setting import scene_of
from qmotif.partitioned.scratch import Shelf, arrays_of, discard, renumbered
from qmotif.partitioned.workshop import Workshop
from quantum_core.flows.bridges import Meeting
from quantum_core.flows.ends import lists_of
from quantum_core.flows.hints import Hints
from quantum_core.flows.ledger import Lists
from quantum_core.flows.model import Model
from quantum_core.flows.passes import Passes, find_passes
from quantum_core.flows.pieces import Weighed
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner


class Links:
    """A part numbers its payments by their places in its `numbers`."""

    def __init__(self, shop: Workshop, evidence: Evidence, model: Model) -> None:
        self._evidence, self._kept = evidence, shop.arrays("links")
        dealt, self.parts = shop.shelf("evidence-at-home"), evidence.parts
        shop.each("Sending evidence", partial(self._send, dealt), evidence.timeline.ranges.parts)
        counts = shop.over("Weighing links", partial(self._weigh, dealt, model), self.parts)
        self.count = sum(counts)
        discard(dealt)

    def numbers(self, part: int) -> Array:
        return self._kept.get(f"numbers-{part}")

    def weighed(self, part: int) -> Weighed:
        return Weighed._make(self._kept.get(f"{name}-{part}") for name in Weighed._fields)

    def meeting(self, part: int) -> Meeting:
        passes = Passes._make(self._kept.get(f"{name}-{part}") for name in Passes._fields)
        return Meeting(self._kept.get(f"accounts-{part}"), self._kept.get(f"table-{part}"), passes)

    def _send(self, dealt: Shelf, part: int) -> None:
        self._evidence.setting.homes.send(dealt, part, self._evidence.payments.get(part))

    def _weigh(self, dealt: Shelf, model: Model, part: int) -> int:
        frame, evidence, setting = dealt.collect(part), self._evidence, self._evidence.setting
        present = renumbered(*arrays_of(frame, "payer", "payee"))[0]
        lengths, partners = evidence.businesses.partners(present)
        local = setting.local(frame, partners)
        scene, others = scene_of(local, frame), setting.others(local, part)
        del frame
        background, accounts, numbers, _ = local
        counts = np.zeros(len(accounts), np.int32)
        counts[np.searchsorted(accounts, present)] = lengths
        starts = np.r_[0, np.cumsum(counts)].astype(np.int32)
        ends = scene.ends._replace(
            lists=lists_of(background.ledger, scene.ends.accounts, others),
            account_table=evidence.businesses.table.take(accounts),
            partners=Lists(starts, renumbered(accounts, partners)[1][1]),
        )
        passes = find_passes(background.ledger, others, "auto", setting.constants)
        links = model.weigh(scene._replace(passes=passes, ends=ends), Runner(1))
        links = Hints.of(background, setting.all_under).tie(links)
        kept = {"numbers": numbers, "accounts": ends.accounts, "table": ends.account_table}
        for name, values in (kept | links._asdict() | passes._asdict()).items():
            self._kept.put(f"{name}-{part}", values)
        return len(links.weights)
