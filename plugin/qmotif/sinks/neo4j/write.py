"""Storing an enrichment as a difference, and removing one."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from uuid import uuid4

import numpy as np

from qmotif.database.connection import Database, OverloadError, Transaction, in_parts
from qmotif.database.cypher import query
from qmotif.database.migrations import migrate, pending
from qmotif.database.models import remove_models
from qmotif.sinks.neo4j.difference import NODE_COLUMNS, Change, Clusters, Difference
from qmotif.sinks.neo4j.features import FeatureStore
from qmotif.sinks.neo4j.rings import forget, has_history, retire, ring_ids
from qmotif.sinks.neo4j.stored import Stored, holder
from qmotif.sinks.neo4j.witness import Witness
from quantum_core.errors import QmotifError, suggest
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.runner import Progress, silent

Guard = Callable[[Transaction], None]
"""Runs last in each write transaction, and raises to roll it back."""

BATCH = 400_000
"""Changes in one transaction. A 2 GB heap holds about twice that."""
_STATEMENT = 50_000
_LEAST_BATCH = 100
_ATTEMPTS = 20


@dataclass
class Written:
    counts: Counter[str] = field(default_factory=Counter)
    """By the name of the report's field."""
    gone: set[int] = field(default_factory=set)
    write_property: str | None = None
    warnings: list[str] = field(default_factory=list)


class _StaleError(Exception):
    """The enrichment changed after it was read, so the difference must be taken again."""


class Writer:
    def __init__(
        self,
        database: Database,
        progress: Progress = silent,
        guard: Guard | None = None,
        rings: bool = False,
    ):
        self.database, self._progress, self._guard = database, progress, guard
        self._rings = rings

    def write(
        self,
        stored: Stored,
        overwrite: bool,
        witness: Witness,
        weights: MotifGraph,
        clusters: Clusters | None,
    ) -> Written:
        """Without clusters, those of an earlier run stay as they are."""

        def plan(stored: Stored) -> Difference:
            difference = Difference(stored, overwrite)
            difference.set_pairs(stored.ids, weights)
            if clusters:
                difference.set_clusters(stored.ids, clusters, weights.degrees)
            return difference

        return self._converge(stored, plan, partial(_send, witness), keep=True)

    def clean(self, name: str, overwrite: bool = False) -> Written:
        pending(self.database)
        none = np.empty(0, np.int32)
        stored = Stored(self.database, name, none)
        others = self._clean_rings(name, overwrite)
        # After the rings, whose runs may have been the last to rely on a model.
        is_known = self._clean_learning(name, overwrite, others)
        if stored.revision is None and (is_known or others.counts or others.warnings):
            return others
        if stored.revision is None:
            names = [row["name"] for row in stored.enrichments]
            return Written(warnings=[f"No enrichment is named {name!r}. {suggest(name, names)}"])

        def plan(stored: Stored) -> Difference:
            difference = Difference(stored, overwrite)
            difference.set_pairs(none, MotifGraph(0, none, none, np.empty(0)))
            difference.set_clusters(none, None, none)
            return difference

        written = self._converge(stored, plan, partial(_send, None), keep=False)
        return replace(
            written,
            counts=written.counts + others.counts,
            warnings=written.warnings + others.warnings,
        )

    def _clean_learning(self, name: str, overwrite: bool, written: Written) -> bool:
        """Says whether features or a model had the name."""
        features = FeatureStore(self.database, name, overwrite, self._progress).clean()
        lists, changed = features or (0, 0)
        models, kept = remove_models(self.database, name, overwrite)
        written.counts += Counter(features_deleted=lists, models_deleted=models)
        for count, what in (
            (changed, "Lists of features that were kept, since you have changed them"),
            (kept, "Models that were kept, for a run on record, a schedule or a note of yours"),
        ):
            if count:
                written.warnings.append(
                    f"{what}: {count:,}. overwrite (--overwrite) removes such ones too."
                )
        return features is not None or bool(models or kept)

    def _clean_rings(self, name: str, overwrite: bool) -> Written:
        def remove(ids: list[int]) -> int:
            return self.database.transact(lambda tx: retire(tx, name, ids, overwrite), timeouts=1)

        ids = ring_ids(self.database, name)
        deleted = sum(in_parts(remove, ids)) if ids else 0
        if ids or has_history(self.database, name):
            forget(self.database, name, overwrite)
        written = Written(+Counter(rings_deleted=deleted))
        if deleted < len(ids):
            written.warnings.append(
                f"{len(ids) - deleted:,} rings that you have judged or annotated were kept, as "
                "inactive. overwrite (--overwrite) removes them too."
            )
        return written

    def _converge(
        self,
        stored: Stored,
        plan: Callable[[Stored], Difference],
        send: Callable[[Transaction, Change, Written], None],
        keep: bool,
    ) -> Written:
        written = Written()
        try:
            self._send_all(stored, plan, send, keep, written)
        except QmotifError as error:
            if done := written.counts.total():
                error.args = (
                    f"{error} Before that, {done:,} changes to {stored.name!r} were stored. Run again to complete it.",
                )
            raise
        return written

    def _send_all(
        self,
        stored: Stored,
        plan: Callable[[Stored], Difference],
        send: Callable[[Transaction, Change, Written], None],
        keep: bool,
        written: Written,
    ) -> None:
        size = BATCH
        for _ in range(_ATTEMPTS):
            difference = plan(stored)
            written.warnings = difference.warnings
            written.write_property = next(iter(difference.properties), None)
            batches = list(_batches(difference.changes, size))
            unlisted = stored.tagged is None and difference.tagged is not None
            if not batches and (unlisted or not keep):
                batches = [[]]
            if batches:
                migrate(self.database)
            try:
                for number, batch in enumerate(batches, start=1):
                    self._progress("Writing", (number - 1) / len(batches))
                    ends = number == 1, number == len(batches)
                    step = partial(self._apply, difference, batch, send, *ends, keep)
                    stored.revision, done = self.database.transact(step, timeouts=1)
                    written.counts += done.counts
                    written.gone |= done.gone
            except OverloadError:
                # The least is tried too, also if there is less to do: a cold server is slow.
                if size <= _LEAST_BATCH:
                    raise
                changes = sum(change.size for change in difference.changes)
                size = max(_LEAST_BATCH, min(size, changes) // 4)
            except _StaleError:
                pass
            else:
                self._progress("Writing", 1.0)
                return
            stored = stored.anew()
        raise QmotifError(f"Others keep writing the enrichment {stored.name!r}. Try again later.")

    def _apply(
        self,
        difference: Difference,
        batch: list[Change],
        send: Callable[[Transaction, Change, Written], None],
        first: bool,
        last: bool,
        keep: bool,
        tx: Transaction,
    ) -> tuple[str, Written]:
        """The revision also tells a retry whether the commit whose answer was lost went through."""
        stored = difference.stored
        written = Written()
        revision = str(uuid4())
        # One writer at a time, since two would deadlock on shared nodes.
        tx.rows(query("lock"), name="write")
        enrichments = tx.rows(query("stored/enrichments"))
        current = next((row["revision"] for row in enrichments if row["name"] == stored.name), None)
        taken = any(holder(enrichments, name, stored.name) for name in difference.properties)
        if current != stored.revision or taken:
            raise _StaleError
        # Until the last batch, what is being removed stays registered, in case of a crash.
        properties, labels = (
            new if last else [*(name for name in old if name not in new), *new]
            for old, new in (
                (stored.properties, difference.properties),
                (stored.labels, difference.labels),
            )
        )
        for change in batch:
            send(tx, change, written)
        record = "write/unregister" if last and not keep else "write/register"
        tagged = difference.tagged
        if not last and tagged is not None and difference.tagged_before is not None:
            tagged = np.union1d(tagged, difference.tagged_before) if first else None
        tx.rows(
            query(record),
            name=stored.name,
            revision=revision,
            properties=properties,
            labels=labels,
            rings=self._rings or None,
            listed=difference.tagged is not None,
            tagged=None if tagged is None else tagged.tolist(),
        )
        if self._guard:
            self._guard(tx)
        return revision, written


def _batches(changes: list[Change], size: int) -> Iterator[list[Change]]:
    batch: list[Change] = []
    step, filled = min(size, _STATEMENT), 0
    for change in changes:
        for start in range(0, change.size, step):
            part = change.take(slice(start, start + step))
            if filled + part.size > size:
                yield batch
                batch, filled = [], 0
            batch.append(part)
            filled += part.size
    if batch:
        yield batch


def _send(witness: Witness | None, tx: Transaction, change: Change, written: Written) -> None:
    if witness is not None and (ends := [name for name in NODE_COLUMNS if name in change.columns]):
        nodes = np.stack([change.columns[name] for name in ends])
        gone = witness.gone(tx, np.unique(nodes))
        written.gone.update(gone.tolist())
        ids = {name: witness.network.ids[change.columns[name]] for name in ends}
        present = np.flatnonzero(~np.isin(nodes, gone).any(axis=0))
        change = change._replace(columns=change.columns | ids).take(present)
    columns = {name: values.tolist() for name, values in change.columns.items()}
    (row,) = tx.rows(query(change.query), **columns, **change.constants)
    written.counts[change.counter] += row["count"]
