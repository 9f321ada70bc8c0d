"""Storing a night: the rings, the alerts and verdicts that are new to the history, and the run."""

import json
from collections.abc import Iterator
from functools import cached_property, partial
from uuid import uuid4

import numpy as np

from qmotif.database.connection import Row, Transaction, in_parts
from qmotif.database.cypher import query
from qmotif.database.migrations import migrate
from qmotif.monitor.cases import Case
from qmotif.monitor.recall import Recall, filters_of
from qmotif.monitor.seen import checksums_of
from qmotif.monitor.stored import StoredRing, read_rings, release
from qmotif.monitor.tracking import Cut, Outcome
from qmotif.monitor.upgrade import store_recovered
from qmotif.ring_finding.report import RingsReport
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from qmotif.stages.store import Store
from quantum_core.errors import QmotifError
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array

_LEAST_WEIGHT = 0.01
"""With `top`, a ring's surprise may be zero or less, and a weight may not."""
_CHECKED = 200
"""The unlisted rings whose `paymentIds` a run checks. They take turns, so history costs no more."""
_COUNTS = (
    "node_count relationship_count ring_count new_rings grown_rings gone_rings returned_rings "
    "merged_rings split_rings kept_rings silenced_rings rings_held_back rings_to_review warnings"
).split()


class NightWriter:
    """The rings go in one transaction if the server can take it. If a write breaks off, what it
    has not stored is still news to the next run."""

    def __init__(
        self, run: Run, network: Network, recall: Recall, cut: Cut, outcome: Outcome
    ) -> None:
        assert run.database is not None
        self._run, self._database, self._network = run, run.database, network
        self._recall, self._cut, self._outcome = recall, cut, outcome
        self._store = Store(run, network, rings=True)
        self._own: Row = {
            "name": self._store.name,
            "run": recall.last_run + 1,
            "token": str(uuid4()),
            "version": release(),
        }
        self._unlisted_ids: list[Row] = []
        self.revisions: dict[int, int] = {}
        """Those of the active rings, once they are written."""

    def write(self, cases: list[Case], report: RingsReport) -> RingsReport:
        def put(numbers: range) -> None:
            self._database.transact(partial(self._put, cases, numbers, report), timeouts=1)

        def put_all() -> None:
            migrate(self._database)
            store_recovered(self._database, self._store.name, self._recall.recovered)
            self._unlisted_ids = list(self._checked_ids())
            list(in_parts(put, range(len(cases))))

        labels, weights = self._drawn(cases)
        written = self._store.write(weights, labels, [c.ring.ring_id for c in cases], put_all)
        return report.plus(written).model_copy(update={"run": self._own["run"]})

    def _drawn(self, cases: list[Case]) -> tuple[Array, MotifGraph]:
        """Each account's best ring, and the pairs along the payments that were found."""
        graph = self._network.graph
        labels, weights = np.full(graph.size, -1), dict[tuple[int, ...], float]()
        for case in reversed(cases):
            ends = np.stack([graph.sources[case.rows], graph.targets[case.rows]], 1)
            labels[ends] = case.ring.ring_id
            pairs = map(tuple, np.sort(ends).tolist())
            weights |= dict.fromkeys(pairs, max(_LEAST_WEIGHT, round(case.ring.surprise, 2)))
        first, second = np.array(list(weights), int).reshape(-1, 2).T
        values = np.array(list(weights.values()))
        return labels, MotifGraph.from_pairs(graph.size, first, second, values)

    def _checked_ids(self) -> Iterator[Row]:
        """For some unlisted rings, the element ids that are still those of their payments."""
        listed = [entry.ring.ring_id for entry in self._outcome.listed]
        turn = {"listed": listed, "most": _CHECKED, "run": self._own["run"]}
        rows = read_rings(self._database, self._store.name, "in_turn", **turn)
        bare = [row for row in rows if row["snapshot"] is None]
        recovered = self._recall.graph.recover(self._store.name, bare, partly=True)
        store_recovered(self._database, self._store.name, recovered)
        snapshots = [recovered.get(row["ringId"]) or StoredRing.of(row).snapshot for row in rows]
        self._recall.graph.check(payment for one in snapshots for payment in one.payments)
        for row, snapshot in zip(rows, snapshots, strict=True):
            if sorted(snapshot.element_ids) != sorted(row["paymentIds"]):
                yield {"ringId": row["ringId"], "paymentIds": snapshot.element_ids}

    def _put(self, cases: list[Case], numbers: range, report: RingsReport, tx: Transaction) -> None:
        own = self._own
        tx.rows(query("lock"), name="write")
        values = self._run_values() | {"modelChecksum": report.model_checksum}
        if not tx.rows(query("rings/begin_run"), **own, values=values)[0]["isLast"]:
            raise QmotifError(
                f"Another run has written the rings {own['name']!r} since this one read them. "
                "Run it again."
            )
        tx.rows(query("rings/notice"), **own, listed=[case.ring.ring_id for case in cases])
        gone = self._gone([cases[number] for number in numbers], tx)
        rows = [self._row(cases[number], gone) for number in numbers]
        tx.rows(query("rings/put"), **own, rings=rows)
        # Only with the last part, when every ring that another merges into is there.
        if numbers.stop == len(cases):
            self._finish(report, tx)
        if self._run.guard:
            self._run.guard(tx)

    def _finish(self, report: RingsReport, tx: Transaction) -> None:
        own, outcome = self._own, self._outcome
        others = [
            {"ringId": ring.ring_id, "active": ring.active, "mergedInto": ring.merged_into}
            for ring in outcome.unlisted
        ]
        tx.rows(query("rings/unlist"), **own, rings=others)
        tx.rows(query("rings/payment_ids"), **own, rings=self._unlisted_ids)
        tx.rows(
            query("rings/remember"),
            **own,
            last=outcome.last_id,
            read=checksums_of(self._network)._asdict(),
            cut=self._cut.label,
            filters=filters_of(self._run.config),
            passedOver=sorted(outcome.passed_over),
        )
        counts = report.model_dump(include=set(_COUNTS))
        (row,) = tx.rows(query("rings/end_run"), **own, counts=counts)
        self.revisions = dict(row["revisions"])

    def _run_values(self) -> Row:
        """A scheduler's address may hold a password."""
        config, (first, last) = self._run.config, self._recall.period
        options = config.model_dump_json(
            by_alias=True, exclude_defaults=True, exclude={"scheduler"}
        )
        return {"options": options, "firstTime": first, "lastTime": last}

    def _row(self, case: Case, gone: set[int]) -> Row:
        ring, entry, snapshot = case.ring, case.entry, case.snapshot
        tracked, scale = entry.ring, self._network.scale
        values = ring.model_dump(include={"rank", "typology", "expected", "surprise", "amount"}) | {
            "reason": ring.reason,
            "breakdown": json.dumps(ring.breakdown),
            "firstTime": scale.moment(ring.first_time),
            "lastTime": scale.moment(ring.last_time),
            "snapshot": snapshot.text,
            "accountCount": len(snapshot.accounts),
            "watched": [str(a.key) for a in snapshot.accounts if a.watched] or None,
            "paymentIds": snapshot.element_ids,
            "paymentKeys": sorted(tracked.announced),
            "formerKeys": sorted(tracked.announced - tracked.keys) or None,
            "silenced": tracked.silenced,
        }
        stored = self._recall.rings.get(ring.ring_id)
        if entry.parts[1:]:
            values["pieced"] = True
        if entry.split_from is not None:
            values["splitFrom"] = entry.split_from
        if stored is None and tracked.quiet:
            until, amount, accounts = tracked.quiet
            values |= {"quietUntil": until, "recordedQuietUntil": until}
            values |= {"quietAmount": amount, "quietAccounts": accounts}
        return {
            "ringId": ring.ring_id,
            "values": values,
            "alert": entry.alert,
            "isChanged": stored is None or entry.alert is not None or _differs(stored, case),
            "isHeld": tracked.is_held,
            "members": self._members(case, gone),
        }

    def _gone(self, cases: list[Case], tx: Transaction) -> set[int]:
        element_ids = {account.element_id for case in cases for account in case.snapshot.accounts}
        numbers = [self._numbers[one] for one in element_ids if one in self._numbers]
        return self._store.gone(tx, np.array(numbers, np.int64))

    def _members(self, case: Case, gone: set[int]) -> list[Row]:
        """An account that was not read tonight is vouched for by its link to a ring."""
        accounts = [account for account in case.snapshot.accounts if account.element_id]
        numbers = [self._numbers.get(str(account.element_id)) for account in accounts]
        return [
            {"elementId": account.element_id, "role": account.role, "isRead": number is not None}
            for account, number in zip(accounts, numbers, strict=True)
            if number not in gone
        ]

    @cached_property
    def _numbers(self) -> dict[str, int]:
        everyone = self._network.element_ids_of(np.arange(self._network.graph.size))
        return {element_id: number for number, element_id in enumerate(everyone)}


def _differs(stored: StoredRing, case: Case) -> bool:
    """Its rank and its score move with every payment in the network, and are no change of its own."""
    before, after = ({(p.key, p.amount) for p in one.payments} for one in (stored, case.snapshot))
    return before != after or stored.amount != case.ring.amount or not stored.active
