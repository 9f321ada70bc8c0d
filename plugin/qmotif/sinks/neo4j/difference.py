"""The changes that turn what is stored into a result, and the refusal to touch the user's data."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qmotif.database.tags import degree_property
from qmotif.sinks.neo4j.stored import Stored, as_word
from qmotif.sources.network import positions
from quantum_core.errors import InputError
from quantum_core.graphs.motif_graph import MotifGraph
from quantum_core.runtime.arrays import Array

NODE_COLUMNS = ("sources", "targets", "nodes")
"""Columns that hold a result's node numbers. Those nodes may be gone when the write comes."""
MOST_LABELS = 100
"""Labels are tokens, of which a database has few, and Browser has fewer colours still."""
_NONE = np.empty(0, np.int64)


class Change(NamedTuple):
    query: str
    counter: str
    columns: dict[str, Array]
    constants: dict[str, object]

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))

    def take(self, rows: slice | Array) -> "Change":
        return self._replace(columns={name: values[rows] for name, values in self.columns.items()})


class Clusters(NamedTuple):
    labels: Array
    """Per node its cluster, or -1."""
    write_property: str | None
    labelled: list[int]
    """The clusters that also become node labels."""


@dataclass
class Difference:
    stored: Stored
    overwrite: bool
    changes: list[Change] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.properties, self.labels = self.stored.properties, self.stored.labels
        self.tagged = self.stored.tagged
        """The nodes that carry its tags after the changes."""
        self.tagged_before = self.stored.tagged

    def set_pairs(self, ids: Array, weights: MotifGraph) -> None:
        """`ids` has the database's id for each node of the motif graph."""
        pairs, name = self.stored.pairs, self.stored.name
        if self.stored.revision is None and len(pairs.ids):
            self._clash(f"{len(pairs.ids):,} MOTIF relationships named {name!r}", "name")
        frozen = np.isin(pairs.ids, _NONE if self.overwrite else pairs.annotated)
        if frozen.any():
            self.warnings.append(
                f"{frozen.sum():,} MOTIF relationships named {name!r} carry properties of yours "
                "and were left as they are. overwrite (--overwrite) includes them."
            )
        ends = np.sort(positions(ids, np.stack([pairs.sources, pairs.targets])), axis=0)
        wanted = np.r_[weights.sources.astype(np.int64) << 32 | weights.targets, 2**62]
        keys = ends[0].astype(np.int64) << 32 | ends[1]
        rows = np.searchsorted(wanted, keys)
        # Of several stored for one pair, one stays.
        fitting = np.flatnonzero(wanted[rows] == keys)
        fitting = fitting[np.argsort(~frozen[fitting], kind="stable")]
        kept = fitting[np.unique(rows[fitting], return_index=True)[1]]
        stale, new = ~frozen, np.ones(len(weights), bool)
        stale[kept] = new[rows[kept]] = False
        off = kept[(pairs.weights[kept] != weights.weights[rows[kept]]) & ~frozen[kept]]
        values = weights.plain_weights
        named = {"name": name}
        self._add(
            "delete_pairs",
            "relationships_deleted",
            named | {"overwrite": self.overwrite},
            ids=pairs.ids[stale],
        )
        self._add(
            "update_pairs",
            "relationships_updated",
            named,
            ids=pairs.ids[off],
            weights=values[rows[off]],
        )
        self._add(
            "create_pairs",
            "relationships_created",
            named,
            sources=weights.sources[new],
            targets=weights.targets[new],
            weights=values[new],
        )

    def set_clusters(self, ids: Array, clusters: Clusters | None, degrees: Array) -> None:
        """Without clusters, every tag and label is taken away."""
        self.properties = [self.stored.choose_property(clusters.write_property)] if clusters else []
        held = {
            name: self.stored.tags(name).ids[self.stored.own(name)]
            for name in self.stored.properties
        }
        self.tagged_before = np.concatenate([_NONE, *held.values()])
        self.tagged = _NONE
        for old in held.keys() - self.properties:
            self._untag(old, held[old])
        if clusters:
            self._tag(self.properties[0], ids, clusters.labels, degrees)
        wanted = dict(self._label_members(clusters)) if clusters else {}
        self.labels = list(wanted)
        members = self.stored.members([*self.stored.labels, *wanted])
        for label in members.keys() - self.stored.labels:
            self._clash(f"the label {label!r}", "name")
        for label in sorted(members.keys() | wanted.keys()):
            had = members.get(label, _NONE)
            nodes = wanted.get(label, _NONE)
            self._add(
                "remove_label",
                "labels_written",
                {"label": label},
                ids=np.setdiff1d(had, ids[nodes]),
            )
            self._add(
                "add_label",
                "labels_written",
                {"label": label},
                nodes=nodes[~np.isin(ids[nodes], had)],
            )

    def _tag(self, name: str, ids: Array, labels: Array, degrees: Array) -> None:
        tags = self.stored.tags(name)
        nodes = positions(ids, tags.ids)
        wanted = np.r_[labels, -1][nodes]
        own, todo = self.stored.own(name), labels >= 0
        foreign = ~own & (wanted >= 0)
        what = f"{name!r} or {degree_property(name)!r} on {foreign.sum():,} nodes"
        # Such as on a copy of a tagged node. A nightly job should not stop for that.
        copied = name in self.stored.properties and tags.complete[foreign].all()
        if foreign.any() and copied and not self.overwrite:
            todo[nodes[foreign]] = False
            self.warnings.append(
                f"This enrichment did not write {what}, and left them. overwrite (--overwrite) "
                "includes them."
            )
        elif foreign.any():
            self._clash(f"a property {what}", "writeProperty")
        self._untag(name, tags.ids[own & (wanted < 0)])
        self.tagged = ids[todo]
        unchanged = (wanted == tags.clusters) & (np.r_[degrees, -1][nodes] == tags.degrees)
        todo[nodes[unchanged & (wanted >= 0)]] = False
        self._add(
            "tag",
            "node_properties_written",
            {"property": name, "degree": degree_property(name)},
            nodes=np.flatnonzero(todo),
            clusters=labels[todo],
            degrees=degrees[todo],
        )

    def _untag(self, name: str, ids: Array) -> None:
        names = {"property": name, "degree": degree_property(name)}
        self._add("untag", "node_properties_written", names, ids=ids)

    def _label_members(self, clusters: Clusters) -> Iterator[tuple[str, Array]]:
        if len(clusters.labelled) > MOST_LABELS:
            self.warnings.append(f"Only the {MOST_LABELS} tightest clusters became node labels.")
        for cluster in clusters.labelled[:MOST_LABELS]:
            label = f"Cluster_{as_word(self.stored.name)}_{cluster}"
            yield label, np.flatnonzero(clusters.labels == cluster)

    def _add(
        self, query: str, counter: str, constants: Mapping[str, object], **columns: Array
    ) -> None:
        change = Change(f"write/{query}", counter, columns, dict(constants))
        if change.size:
            self.changes.append(change)

    def _clash(self, what: str, option: str) -> None:
        if not self.overwrite:
            raise InputError(
                f"The database already has {what}, which this enrichment did not write. Nothing "
                f"was changed. Choose another {option}, or set overwrite (--overwrite)."
            )
