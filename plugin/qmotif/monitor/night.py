"""The list of rings from Neo4j: tonight's findings, joined to the stored rings that they continue."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from qmotif.config.terms import enrichment_name
from qmotif.monitor.cases import Case, Cases, Part
from qmotif.monitor.keys import payment_keys
from qmotif.monitor.quiet import Size, hushed
from qmotif.monitor.recall import Recall
from qmotif.monitor.seen import seen_before
from qmotif.monitor.snapshot import Snapshot
from qmotif.monitor.tracking import Cut, Found, changes_of, track
from qmotif.monitor.writing import NightWriter
from qmotif.ring_finding.listing import Listing
from qmotif.ring_finding.report import ChangeOfRings, Ring, RingsReport
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.flows.rings import FlowRing
from quantum_core.runtime.arrays import Array


class Night(Listing):
    def __init__(self, run: Run, network: Network) -> None:
        super().__init__(run, network)
        assert run.database is not None
        config = run.config
        if config.accounts and config.write:
            raise InputError(
                "accounts lists the rings of some accounts only, so it cannot be written over the "
                "stored list. Leave it out, or use rings.stream (on the command line, no --write)."
            )
        self._cut, name = self.reach, enrichment_name(config, rings=True)
        self._recall = Recall(run.database, name, config, network, self._cut)
        self._memory = self._recall.memory
        if not config.accounts and (config.write or self._memory.cut == self._cut.label):
            self.reach = self._cut.widened()

    def choose(self, found: Sequence[FlowRing]) -> list[FlowRing]:
        config, network = self._run.config, self._network
        rows = np.unique(np.concatenate([np.empty(0, np.int64), *(ring.rows for ring in found)]))
        on_record = (payment for ring in self._recall.rings.values() for payment in ring.payments)
        self._keys = payment_keys(network, rows, on_record)
        seen = seen_before(network, self._recall.last_read)
        keyed = [self._keyed(ring, seen) for ring in found]
        cut = Cut(np.inf, None) if config.accounts else self._cut
        self._outcome = track(self._memory, keyed, cut, moving=config.since is not None)
        self._chosen = [found[part] for entry in self._outcome.listed for part in entry.parts]
        return self._chosen

    def conclude(self, rings: list[Ring], report: RingsReport) -> tuple[list[Ring], RingsReport]:
        config, listed = self._run.config, self._outcome.listed
        parts = map(self._part, rings, self._chosen)
        grouped = [[next(parts) for _ in entry.parts] for entry in listed]
        cases = Cases(self._recall, self._network, bool(config.node_key)).of(listed, grouped)
        cases = [self._marked(case, rank) for rank, case in enumerate(self._hushed(cases), 1)]
        self._outcome = self._outcome._replace(listed=[case.entry for case in cases])
        changes = self._changes()
        changes.carried_rings = [case.ring.ring_id for case in cases if case.is_carried]
        rings = [case.ring for case in cases]
        rings += self._kept(changes.kept_rings, len(rings) + 1) if self._recall.is_monitor else []
        shown = sum(bool(ring.needs_review) for ring in rings)
        changes.rings_to_review_elsewhere = changes.rings_to_review - shown
        report = self._computed(report, changes).model_copy(update={"ring_count": len(rings)})
        if not config.write:
            return rings, report
        writer = NightWriter(self._run, self._network, self._recall, self._cut, self._outcome)
        report = writer.write(cases, report)
        for ring in rings:
            ring.revision = writer.revisions.get(ring.ring_id, ring.revision)
        return rings, report

    def _keyed(self, ring: FlowRing, seen: Array) -> Found:
        keys, amounts = [self._keys[row] for row in ring.rows.tolist()], self._network.graph.amounts
        sizes = [1.0] * len(keys) if amounts is None else amounts[ring.rows].tolist()
        older = compress(zip(keys, sizes, strict=True), seen[ring.rows])
        return Found(frozenset(keys), ring.surprise, dict(older))

    def _part(self, ring: Ring, found: FlowRing) -> Part:
        network, graph = self._network, self._network.graph
        accounts = np.union1d(graph.sources[found.rows], graph.targets[found.rows])
        names = network.names.gather(accounts)
        keys = {n: self._recall.account_keys[a] for n, a in zip(names, accounts, strict=True)}
        numbers = [self._keys[row] for row in found.rows.tolist()]
        return Part(ring, Snapshot.of(ring, keys, numbers, network.scale), found.rows)

    def _hushed(self, cases: list[Case]) -> list[Case]:
        before, stored = self._memory.rings, self._recall.rings
        patterns = [
            (ring.quiet, _size(stored[ring_id].amount, stored[ring_id].snapshot))
            for ring_id, ring in before.items()
            if ring.quiet and ring.status != "open"
        ]
        sizes = (_size(case.ring.amount, case.snapshot) for case in cases)
        return [
            case._replace(
                entry=hushed(case.entry, size, before.get(case.entry.ring.ring_id), patterns)
            )
            for case, size in zip(cases, sizes, strict=True)
        ]

    def _marked(self, case: Case, rank: int) -> Case:
        """News lasts until it is reviewed, so a page made after the night's run shows it too."""
        tracked = case.entry.ring
        stored = self._recall.rings.get(tracked.ring_id)
        awaited = "grown" if tracked.has_grown else "new"
        shown = {payment.key for payment in case.snapshot.payments}
        is_all_shown = stored is not None and shown >= {p.key for p in stored.payments}
        marks = {
            "ring_id": tracked.ring_id,
            "rank": rank,
            "status": tracked.status if stored or self._run.config.write else None,
            "note": stored and stored.note,
            "needs_review": tracked.needs_review,
            "news": awaited if tracked.needs_review else None,
            "revision": stored.revision if stored and is_all_shown else None,
        }
        return case._replace(ring=case.ring.model_copy(update=marks))

    def _kept(self, ids: list[int], rank: int) -> list[Ring]:
        """They end the list, so that a result holds the whole queue."""
        kept = sorted((self._recall.rings[ring_id] for ring_id in ids), key=lambda r: -r.surprise)
        self._recall.graph.check(payment for ring in kept for payment in ring.payments)
        scale, by_key = self._network.scale, bool(self._run.config.node_key)
        return [ring.as_ring(place, scale, by_key) for place, ring in enumerate(kept, rank)]

    def _changes(self) -> ChangeOfRings:
        """A look at some accounts, or at no payments, cannot tell that a ring is gone."""
        changes = changes_of(self._memory, self._outcome)
        if len(self._network.graph.sources) and not self._run.config.accounts:
            return changes
        waiting = {r.ring_id for r in self._memory.rings.values() if r.active and r.needs_review}
        waiting.update(e.ring.ring_id for e in self._outcome.listed if e.ring.needs_review)
        unknown = {"gone_rings": [], "kept_rings": [], "rings_to_review": len(waiting)}
        return changes.model_copy(update=unknown)


def _size(amount: float | None, snapshot: Snapshot) -> Size:
    return Size(amount, frozenset(account.key for account in snapshot.accounts))
