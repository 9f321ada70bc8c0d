"""Each account's features and its partners, where any part can look them up."""

from functools import partial

import numpy as np

from qmotif.partitioned.parted import summed_by_node
from qmotif.partitioned.payments.setting import Local, Setting
from qmotif.partitioned.scratch import arrays_of, discard
from qmotif.partitioned.workshop import Workshop
from quantum_core.flows.background import Given
from quantum_core.flows.ends import accounts_of, partners_of
from quantum_core.flows.ledger import Lists
from quantum_core.flows.passes import Passes
from quantum_core.flows.totals import Totals, account_table_of
from quantum_core.graphs.adjacency import spans
from quantum_core.runtime.arrays import Array


class Businesses:
    """Parts `offer` what they see, and the caller has it `merge`d."""

    def __init__(self, shop: Workshop, setting: Setting) -> None:
        self._shop, self._setting, self._ranges = shop, setting, setting.homes.ranges
        self._totals, self._pairs = shop.shelf("totals"), shop.shelf("partners-sent")
        self._partners = shop.arrays("partners")
        self.table = shop.column("accounts", self._ranges)

    def offer(self, part: int, local: Local, passes: Passes, is_first_home: Array) -> None:
        """All of a part's own accounts. Of a service, what no other part counts."""
        background, accounts = local.background, local.accounts
        ends, others = accounts_of(background.ledger), self._setting.others(local, part)
        for writer, chosen, partners, payments in (
            (2 * part, ~others, partners_of(ends, background.stops), slice(None)),
            (2 * part + 1, background.stops, partners_of(ends, others), is_first_home),
        ):
            totals = Totals.of(background, passes, partners, payments)._asdict()
            figures = {name: column[chosen].astype(float) for name, column in totals.items()}
            self._totals.send(writer, self._ranges, node=accounts[chosen], **figures)
            lengths, some = self._cut_short(partners, chosen)
            owners = np.repeat(accounts[chosen], lengths)
            self._pairs.send(writer, self._ranges, node=owners, partner=accounts[some])

    def merge(self, usual: float) -> None:
        self._shop.each("Describing accounts", partial(self._merge, usual), self._ranges.parts)
        discard(self._totals, self._pairs)

    def partners(self, accounts: Array) -> tuple[Array, Array]:
        """Of ascending accounts: how many each has, and all in a row."""
        lengths, found = [], []
        for part, own in self._ranges.split(accounts):
            starts = self._partners.peek(f"starts-{part}")
            lengths.append(starts[own + 1] - starts[own])
            found.append(self._partners.peek(part)[spans(starts[own], lengths[-1])])
        return np.concatenate(lengths), np.concatenate(found)

    def _cut_short(self, lists: Lists, chosen: Array | slice) -> tuple[Array, Array]:
        """A list beyond the reach is never read, and need only show that it is."""
        lengths = np.minimum(lists.lengths, int(self._setting.constants.reach) + 1)[chosen]
        return lengths, lists.payments[spans(lists.starts[:-1][chosen], lengths)]

    def _merge(self, usual: float, part: int) -> None:
        accounts = self._ranges.numbers(part)
        totals = Totals(**summed_by_node(self._totals, self._ranges, part, ["first"], ["last"]))
        given = Given(self._setting.accounts.stops(accounts))
        self.table.put(part, account_table_of(totals, given, self._setting.yardstick, usual))
        owners, partners = arrays_of(self._pairs.collect(part).sort("node", maintain_order=True))
        starts = np.r_[np.searchsorted(owners, accounts), len(owners)]
        lengths, some = self._cut_short(Lists(starts, partners), slice(None))
        self._partners.put(f"starts-{part}", np.r_[0, np.cumsum(lengths)])
        self._partners.put(part, some)
