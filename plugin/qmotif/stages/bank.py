"""What a bank knows of its accounts beside their payments: owners, its own side, watch-lists."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config.terms import enrichment_name
from qmotif.sources.identity import positions_of
from qmotif.sources.network import Network, known_names
from qmotif.stages.bank_files import listed_ids, listed_owners
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_EXAMPLES = 3
_LINKS = pl.Schema({"account": pl.Int64, "owner": pl.String, "name": pl.String})


class Bank(NamedTuple):
    """Each array has an entry for each account of the network."""

    owners: Array
    """The owner's position in `owner_names`, or -1."""
    owner_names: list[str]
    internal: Array | None
    """Whether all its payments are in the data. None if the options do not say."""
    watched: Array
    """Whether it is on the watch-list."""
    confirmed: Array
    """Whether it is a member, and no service, of a confirmed stored ring of this name."""
    warnings: list[str]
    judged: Array | None = None
    """By payment: whether it is in a confirmed ring. A ring with such a payment is that case, and
    so `confirmed` is no news about it. None if no account is confirmed."""


def bank_of(run: Run, network: Network) -> Bank:
    """An id that no account has is counted in a warning, and fails nothing."""
    config, lists = run.config, _Lists(run, network)
    links, of_watched_owners = lists.stored_owners()
    owners, owner_names = lists.numbered(pl.concat([links, lists.listed_owners()]))
    internal = None
    if config.internal_label or config.internal_file:
        internal = lists.labelled([config.internal_label] if config.internal_label else [])
        internal |= lists.listed(config.internal_file, "internalFile")
        if not internal.any():
            lists.warnings.append("No account is internal. Check internalLabel or internalFile.")
    watched = lists.labelled(config.watch_labels) | lists.listed(config.watch_file, "watchFile")
    watched[of_watched_owners] = True
    confirmed = lists.confirmed()
    judged = lists.judged() if confirmed.any() else None
    return Bank(owners, owner_names, internal, watched, confirmed, lists.warnings, judged)


class _Lists:
    def __init__(self, run: Run, network: Network) -> None:
        self._run, self._config, self._network = run, run.config, network
        self.warnings: list[str] = []

    def labelled(self, wanted: Sequence[str]) -> Array:
        labels, marked = self._network.graph.labels, self._nobody()
        if wanted and not labels:
            raise InputError(
                "internalLabel and watchLabels need node labels. For a file, name their columns "
                "with sourceLabelColumn and targetLabelColumn, or use internalFile and watchFile."
            )
        for label in known_names("label", wanted, list(labels)):
            marked |= labels[label]
        return marked

    def listed(self, path: str | None, option: str) -> Array:
        marked = self._nobody()
        if path is not None:
            accounts = self._find(listed_ids(path, option), option)
            marked[accounts[accounts >= 0]] = True
        return marked

    def listed_owners(self) -> pl.DataFrame:
        if self._config.owners_file is None:
            return pl.DataFrame(schema=_LINKS)
        rows = listed_owners(self._config.owners_file)
        accounts = self._find(rows["account"].to_list(), "ownersFile")
        return pl.DataFrame([accounts, rows["owner"], rows["owner"]], _LINKS).filter(accounts >= 0)

    def stored_owners(self) -> tuple[pl.DataFrame, Array]:
        """The links, and the accounts whose owner has a label of `watchLabels`."""
        config, database, network = self._config, self._run.database, self._network
        if config.owner_relationship is None:
            return pl.DataFrame(schema=_LINKS), np.empty(0, int)
        if database is None:
            raise InputError("ownerRelationship is for Neo4j. For a file, give ownersFile.")
        from qmotif.sources.neo4j.owners import read_owners

        types = [config.owner_relationship, *config.owner_relationship.split(",")]
        watch_labels = known_names("label", config.watch_labels, list(network.graph.labels))
        rows = read_owners(database, types, network.ids, watch_labels)
        accounts = network.positions(rows["accounts"].to_numpy())
        # Two customers may have one name, so the node tells them apart.
        nodes = "\0" + rows["owners"].cast(pl.String)
        links = pl.DataFrame([accounts, nodes, rows["names"]], _LINKS)
        return links, accounts[rows["watched"].to_numpy()]

    def numbered(self, links: pl.DataFrame) -> tuple[Array, list[str]]:
        """Owners are numbered by name, so that no result depends on the stored order."""
        links = links.unique().sort("name", "owner")
        joint = links.filter(pl.col("account").is_duplicated())["account"].n_unique()
        if joint:
            self.warnings.append(
                f"Accounts with several owners: {joint:,}. Each counts for its first owner by name."
            )
        links = links.unique("account", keep="first", maintain_order=True)
        owners = np.full(self._network.graph.size, -1, np.int32)
        owners[links["account"].to_numpy()] = links["owner"].rle_id().to_numpy()
        return owners, links.unique("owner", maintain_order=True)["name"].to_list()

    def confirmed(self) -> Array:
        if self._run.database is None:
            return self._nobody()
        from qmotif.database.cypher import query

        name = enrichment_name(self._config, rings=True)
        (row,) = self._run.database.read(query("bank/confirmed"), name=name)
        return np.isin(self._network.ids, row["ids"])

    def judged(self) -> Array:
        from qmotif.database.cypher import query
        from qmotif.monitor.keys import rows_on_record
        from qmotif.monitor.snapshot import Snapshot

        assert self._run.database is not None
        network, times = self._network, self._network.graph.times
        first = None if times is None or not len(times) else float(times.min())
        rows = self._run.database.read(
            query("bank/confirmed_payments"),
            name=enrichment_name(self._config, rings=True),
            first=network.scale.moment(first),
        )
        snapshots = filter(None, (Snapshot.read(row["snapshot"]) for row in rows))
        judged = np.zeros(len(network.graph.sources), bool)
        for own in rows_on_record(network, [snapshot.payments for snapshot in snapshots]):
            judged[own] = True
        return judged

    def _find(self, ids: list[str], option: str) -> Array:
        """By the accounts' names, or else by the keys of those that element ids name."""
        network, ignore_case = self._network, self._config.ignore_case
        found = positions_of(network.names, ids, ignore_case)
        if network.nodes.keys is not None:
            found = np.where(found < 0, positions_of(network.nodes.keys, ids, ignore_case), found)
        if unknown := list(dict.fromkeys(ids[row] for row in np.flatnonzero(found < 0))):
            examples = ", ".join(repr(name[:100]) for name in unknown[:_EXAMPLES])
            self.warnings.append(
                f"Accounts of {option} that are in no payment read: {len(unknown):,}, such as "
                f"{examples}."
            )
        return found

    def _nobody(self) -> Array:
        return np.zeros(self._network.graph.size, bool)
