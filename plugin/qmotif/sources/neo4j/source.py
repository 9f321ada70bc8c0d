"""Neo4j as a source: adjacency lists read in pages, straight into a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
import polars as pl
from pydantic.alias_generators import to_camel

from qmotif.config import Config
from qmotif.database.connection import Database, Row, in_parts
from qmotif.sources.accounting.direction import BY_SIGN
from qmotif.sources.accounting.kinds import holds_payments
from qmotif.sources.accounting.steps import as_payments, counted, telling_names
from qmotif.sources.build import network_of
from qmotif.sources.columns import Roles, columns_named, is_hash, is_off, roles_of
from qmotif.sources.doubts import spelling_doubts
from qmotif.sources.neo4j.nodes import read_nodes
from qmotif.sources.neo4j.pages import Page, joined, page_of_lists, page_of_payments
from qmotif.sources.neo4j.part import Part
from qmotif.sources.neo4j.period import Period
from qmotif.sources.neo4j.shape import Shape, recognise
from qmotif.sources.network import EMPTY, LOOK_BACK, Needs, Network, known_names, positions
from qmotif.sources.table import Table
from quantum_core.errors import InputError, suggest
from quantum_core.runtime.arrays import Array
from quantum_core.runtime.runner import Runner

_PAGE = 50_000
"""Relationships in one answer, which the server holds on its heap."""
_PROBED = 5000
"""The nodes whose payments show which properties there are."""
_MOST_READERS = 4
_PROPERTY_OPTIONS = (
    "weight_property time_property currency_property id_property status_property direction_column "
    "debit_column credit_column label_property"
).split()


class DatabaseSource:
    """Pages are separate transactions. A relationship to a node that came later is left out."""

    def __init__(self, database: Database, config: Config, needs: Needs, runner: Runner) -> None:
        config, self.notes = recognise(database, config) if needs.payments else Shape(config)
        self.part = part = Part(database, config)
        self.config = config
        """With what was recognised of the graph's shape."""
        self._needs = needs
        self._runner = Runner(min(runner.workers, _MOST_READERS), runner.progress)
        wanted = frozenset().union(*(label for motif in needs.motifs for label in motif.labels))
        if needs.payments:
            wanted |= {*config.service_labels, *config.watch_labels}
            wanted |= {config.internal_label} if config.internal_label else set()
        self._labels = sorted({*known_names("label", sorted(wanted), part.all_labels)})
        typed = [known_names("relationship type", m.types, part.kinds) for m in needs.motifs]
        self._typed = any(typed)
        for option, key in (("nodeKey", config.node_key), ("nameProperty", config.name_property)):
            if key is not None and key not in part.properties and part.types:
                advice = suggest(key, part.properties)
                raise InputError(f"The graph has no property {key!r} for {option}. {advice}")
        self._roles: Roles | None = None
        self._keys: list[str] = []
        self._is_payments = False
        self._finder = "read/of_payment_nodes" if part.payment else "read/of_relationships"

    def read(self) -> Network:
        part, payments = self.part, None
        if not part.types:
            raise InputError(EMPTY)
        roles = self._find_roles()
        period = self._period(roles)
        if period is not None:
            payments = period.payments()
        page = None if payments is None else self._by_payment(payments)
        if page is not None and part.has_types and not part.labels:
            ids = part.among(np.union1d(page.sources, page.targets))
        else:
            ids = part.nodes()
        table = self._table(ids, roles, page, identify=False)
        if part.payment and not len(table.sources) and not table.dropped:
            raise InputError(
                f"No {part.payment} node has a relationship in from a payer and one out to a payee. "
                "If both point the same way, name their types with paymentFrom and paymentTo "
                "(--payment-from, --payment-to)."
            )
        if part.payment and self._needs.payments:
            table = self._counting_loose(table, payments, period)
        if self._needs.payments:
            table = _without_bystanders(table)
        return self._network(table, roles, is_whole=True)

    def of_range(self, numbers: Array) -> Network | None:
        """Those of some nodes that are in the graph, with the relationships that leave them."""
        part, roles = self.part, self._find_roles(numbers)
        if not len(own := part.among(numbers)):
            return None
        page = self._pages(_in_pages(own), "read/of_nodes", None, identify=False)
        if part.has_types and not part.labels:
            own = page.sources
        ids = part.among(np.union1d(own, page.targets))
        if not len(ids):
            return None
        return self._network(
            self._table(ids, roles, page, identify=True), roles, is_whole=False, is_all=False
        )

    def of_payments(self, element_ids: Sequence[str]) -> Network:
        """Those of these nodes or relationships that are payments now, with their element ids."""
        roles, numbers = self._find_roles(), self.numbers_of(element_ids)
        page = self._pages(_in_pages(numbers), self._finder, None, identify=True)
        ids = self.part.among(np.union1d(page.sources, page.targets))
        return self._network(self._table(ids, roles, page, identify=True), roles, is_whole=False)

    @property
    def id_property(self) -> str | None:
        """The one that holds each payment's own id."""
        return self._find_roles().id

    def numbers_of(self, element_ids: Sequence[str]) -> Array:
        def read(names: Sequence[str]) -> list[int]:
            return list(self.part.read(f"read/numbers_of_{self.part.shape}", names=names)["ids"])

        return np.unique(np.fromiter(chain(*in_parts(read, list(element_ids))), np.int64))

    def locate(self, names: Sequence[object]) -> Array:
        return np.array([self.part.locate(str(name)) for name in names])

    def near(self, ids: Array, hops: int) -> Network:
        inside = frontier = np.unique(ids)
        # A node's degree is known only once all its neighbours are read.
        for _ in range(hops + (self.config.max_degree is not None)):
            reached = self.part.neighbours(frontier)
            inside, frontier = np.union1d(inside, reached), np.setdiff1d(reached, inside)
        roles = self._find_roles(inside)
        table = self._table(inside, roles, None, identify=True)
        return self._network(table, roles, is_whole=False)

    def excerpt(self, network: Network, rows: Array) -> Network:
        """A payment that has been deleted since has no element ids."""
        part, network = self.part, network.take(rows)
        assert network.origins is not None
        numbers = network.origins[:, 0]
        graph = network.graph

        def read(ids: Array) -> Row:
            return part.read(
                self._finder, f"read/{part.shape}_rows", "read/origins", ids=ids.tolist()
            )

        pages = in_parts(read, np.unique(numbers))
        found = {tuple(key): ids for page in pages for key, ids in page["origins"]}
        keys = np.stack([numbers, network.ids[graph.sources], network.ids[graph.targets]], 1)
        origins = np.empty(len(keys), object)
        for row, (number, payer, payee) in enumerate(keys.tolist()):
            turned = found.get((number, payee, payer), [])
            origins[row] = np.array(found.get((number, payer, payee), turned), object)
        return replace(network, origins=origins)

    def _counting_loose(self, table: Table, wanted: Array | None, period: Period | None) -> Table:
        """Warns of payment nodes that lack a payer or a payee, since no row stands for them."""
        part = self.part
        if table.origins is None or part.labels or (period and wanted is None):
            return table
        loose = (part.size if wanted is None else len(wanted)) - len(np.unique(table.origins[:, 0]))
        warning = (
            f"{part.payment} nodes that were left out, for want of a link from a payer or to a "
            f"payee: {loose:,}. paymentFrom and paymentTo name those links."
        )
        return table.warning(warning) if loose > 0 else table

    def _network(self, table: Table, roles: Roles, is_whole: bool, is_all: bool = True) -> Network:
        """`is_all` says whether each node has all its neighbours, so that hubs can be told."""
        config, payments = self.config, self._needs.payments
        table = replace(table, roles=roles, is_payments=self._is_payments).noting(*self.notes)
        ids = table.nodes.names if config.node_key else table.nodes.keys
        if payments and ids is not None and ids.dtype == pl.String:
            table = table.warning(*spelling_doubts(ids))
        table = counted(as_payments(table, config, payments), config, is_whole)
        return network_of(table, config, self._needs, is_all)

    def _find_roles(self, ids: Array | None = None) -> Roles:
        """Among the properties that the options name, and those of the first payments."""
        if self._roles is not None:
            return self._roles
        config, payments = self.config, self._needs.payments
        if not payments:
            config = config.model_copy(update={"weight_property": config.amount_property})
        named = list(self._named_properties(config))
        may_tell = telling_names(self.part.properties, config, payments=True)
        names = sorted({*named, *(self._first_keys(ids) if named or payments or may_tell else ())})
        self._is_payments = payments or holds_payments(names, {}, config)
        # Repeated rows change no count of instances, and so only amounts call for comparing them.
        compares = config.id_property or config.direction_column or config.debit_column
        recognise = bool(payments or compares or (self._is_payments and config.weight_property))
        roles = roles_of(names, config, recognise, "property")
        self._roles = roles if recognise else roles._replace(id=None, position=None)
        telling = telling_names(names, config, self._is_payments)
        # An id's name says whether a state of 0 is a failed transaction.
        telling += [roles.id] if telling and roles.id and is_hash(roles.id) else []
        self._keys = list(dict.fromkeys([*self._roles.names, *telling, *named]))
        return self._roles

    def _named_properties(self, config: Config) -> Iterator[str]:
        known = self.part.properties
        for option in _PROPERTY_OPTIONS:
            wanted = getattr(config, option)
            if wanted and not is_off(wanted, known) and (wanted in known or wanted not in BY_SIGN):
                yield from columns_named(known, wanted, to_camel(option), "property")

    def _first_keys(self, ids: Array | None) -> list[str]:
        part = self.part
        if ids is None and not part.labels:
            return list(part.read("find/payments", "read/keys")["keys"])
        some = part.nodes() if ids is None else ids
        some = some[:: 1 + len(some) // _PROBED].tolist()
        return list(part.read("read/of_nodes", "read/keys", ids=some, ranges=None, time="")["keys"])

    def _period(self, roles: Roles) -> Period | None:
        limited = self.config.since is not None or self.config.until is not None
        if limited and len(roles.time) == 1:
            return Period(self.part, self.config, roles.time[0], LOOK_BACK * self._needs.payments)
        return None

    def _table(self, ids: Array, roles: Roles, page: Page | None, identify: bool) -> Table:
        part, period = self.part, self._period(roles)
        nodes, order, degrees = read_nodes(
            part, ids, self.config, self._labels, self._runner, self._needs.payments
        )
        assert nodes.ids is not None
        if page is None:
            filled = np.cumsum(degrees + 1) // _PAGE
            pieces = np.split(nodes.ids, np.flatnonzero(np.diff(filled)) + 1)
            page = self._pages(pieces, "read/of_nodes", period, identify)
        ends = positions(nodes.ids, np.stack([page.sources, page.targets]))
        frame = pl.DataFrame(page.columns)
        table = Table(nodes, ends[0], ends[1], frame, page.origins, selected=True)
        if (ends < 0).any():
            table = table.take(np.flatnonzero((ends >= 0).all(axis=0)))
        table = Table.of(
            nodes,
            table.sources,
            table.targets,
            table.frame,
            order,
            origins=table.origins,
            selected=True,
        )
        if period is None or identify:
            return table
        total = int(degrees.sum()) if part.labels else part.size
        unread = total - int(np.sum(ends[0] >= 0))
        return replace(table, dropped={"outsidePeriod": unread} if unread > 0 else {})

    def _by_payment(self, ids: Array) -> Page:
        return self._pages(_in_pages(ids), self._finder, None, False)

    def _pages(
        self, pieces: list[Array], finder: str, period: Period | None, identify: bool
    ) -> Page:
        read = partial(self._page, finder, self._keys, period, identify)
        pages = self._runner.map(
            "Reading relationships", lambda piece: list(in_parts(read, piece)), pieces
        )
        return joined(list(chain.from_iterable(pages)))

    def _page(
        self, finder: str, keys: list[str], period: Period | None, identify: bool, ids: Array
    ) -> Page:
        part, typed = self.part, self._typed or identify
        if not (keys or typed or part.payment or self._needs.payments):
            return page_of_lists(part.read("read/adjacency", ids=ids.tolist()))
        row = part.read(
            finder,
            f"read/{part.shape}_rows",
            "read/details",
            ids=ids.tolist(),
            keys=keys,
            time=period.time if period else "",
            ranges=period.ranges if period else None,
            typed=typed,
            numbered=self._needs.payments,
            identify=identify,
        )
        parts = (3 if part.payment else 1) if identify else 0
        return page_of_payments(row, keys, part.kinds if typed else None, parts)


def _in_pages(ids: Array) -> list[Array]:
    return np.array_split(ids, 1 + len(ids) // _PAGE)


def _without_bystanders(table: Table) -> Table:
    """A node with no payment is no account, and must not count as one."""
    is_account = np.zeros(len(table.nodes.names), bool)
    is_account[table.sources] = is_account[table.targets] = True
    if is_account.all() or not is_account.any():
        return table
    numbers = np.cumsum(is_account, dtype=np.int32) - 1
    nodes = table.nodes.take(np.flatnonzero(is_account))
    return replace(
        table, nodes=nodes, sources=numbers[table.sources], targets=numbers[table.targets]
    )
