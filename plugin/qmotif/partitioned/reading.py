"""Reading a source in parts, each on a worker, and checking that the parts need not meet."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.config.times import Scale
from qmotif.partitioned.naming import COUNT, Glimpse, Numbering, glimpse
from qmotif.partitioned.parted import Parted, put_edges
from qmotif.partitioned.repeats import Repeats
from qmotif.partitioned.scratch import Ranges, discard
from qmotif.partitioned.workshop import PieceError, WholeOnlyError, Workshop
from qmotif.report.reading import ReadPart
from qmotif.sources.columns import says
from qmotif.sources.network import EMPTY, Needs, Network
from qmotif.sources.table import Table
from qmotif.sources.values.amounts import codes_of
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_OF_STATEMENTS = ("side", "undoes", "moved", "proven", "turn", "unsigned", "position")
"""The facts of rows whose meaning depends on other rows."""
_MOST_REMARKS = 20
_PLACES_SHOWN = 3


class Piece(Protocol):
    """What a worker can read by itself."""

    @property
    def name(self) -> str: ...

    @property
    def place(self) -> str: ...

    def read(self, config: Config, needs: Needs) -> tuple[Table | None, Network] | None: ...


class _Form(NamedTuple):
    """What all pieces must agree in."""

    has_amounts: bool
    has_times: bool
    scale: Scale
    unit: str
    currency: str | None


class _Told(NamedTuple):
    """Of one piece."""

    place: str
    form: _Form
    columns: dict[str, str]
    dropped: dict[str, int]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    currencies: frozenset[str]
    has_history: bool


class Reading:
    def __init__(
        self,
        shop: Workshop,
        batches: Sequence[Sequence[Piece]],
        config: Config,
        needs: Needs,
        is_several: bool,
    ) -> None:
        self._shop, self._config, self._needs, self._is_several = shop, config, needs, is_several
        self._batches = batches
        self._nodes, self._local = shop.shelf("nodes"), shop.shelf("edges-read")
        self._edges, self._details = shop.shelf("edges"), shop.shelf("details")
        self._earlier, self._history = shop.shelf("history-read"), shop.shelf("history")
        self._described = shop.shelf("details-read")
        self._repeats = Repeats(shop, len(batches), config.ignore_case)

    def parted(self) -> Parted:
        shop, config, batches = self._shop, self._config, list(enumerate(self._batches))
        self._batches = ()  # Each worker is sent its own.
        answers = shop.over("Reading", self._read, batches)
        read = {number: answer for number, answer in enumerate(answers) if answer}
        if not read:
            raise InputError(EMPTY)
        told = [piece for pieces, _ in read.values() for piece in pieces]
        _require_alike(told)
        self._repeats.require_none()
        glimpses = {number: names for number, (_, names) in read.items()}
        numbering = Numbering(shop, self._nodes, glimpses, config.ignore_case)
        numbered = shop.over(
            "Numbering edges", partial(self._number, numbering), [*enumerate(read)]
        )
        sizes, loops, samples = zip(*numbered, strict=True)
        discard(self._local, self._earlier, self._described)

        dropped = dict(sum((Counter(piece.dropped) for piece in told), Counter()))
        if not sum(sizes):
            counts = ", ".join(f"{reason} {count:,}" for reason, count in dropped.items())
            raise WholeOnlyError(f"no row is left to work on ({counts or 'there is none'})")
        columns = {
            role: " / ".join(dict.fromkeys(p.columns[role] for p in told if role in p.columns))
            for role in told[0].columns
        }
        notes = _remarks(told, [piece.notes for piece in told])
        part = ReadPart(
            node_count=numbering.names.ranges.size,
            relationship_count=sum(sizes) + sum(dropped.values()),
            self_loops_dropped=sum(loops),
            relationships_left_out=dropped,
            columns=columns,
            reading_notes=[*notes, f"Partitioned: at most about {shop.part_size:,} rows a part."],
            configuration=config.model_dump(mode="json", by_alias=True),
            warnings=_remarks(told, [piece.warnings for piece in told]),
        )
        return Parted(
            shop,
            self._edges,
            Ranges.of_sizes(sizes),
            numbering.names,
            pl.concat(samples),
            self._details,
            self._history,
            any(piece.has_history for piece in told),
            told[0].form.scale,
            part,
        )

    def _read(self, batch: tuple[int, Sequence[Piece]]) -> tuple[list[_Told], Glimpse] | None:
        number, pieces = batch
        told, nodes, edges, details, earlier, keys, before = [], [], [], [], [], [], 0
        for piece in pieces:
            try:
                if (found := piece.read(self._config, self._needs)) is None:
                    continue
                table, network = found
                _require_plain(table, network)
            except InputError as error:
                raise _placed(piece.place, error) from None
            told.append(_told(piece, table, network, self._config))
            nodes.append(_nodes_of(network))
            edges.append(_edges_of(network, before))
            pairs = {"source": network.history >> 32, "target": network.history & 0xFFFFFFFF}
            earlier.append(pl.DataFrame(pairs) + before)
            before += network.graph.size
            if self._needs.payments:
                details.append(self._details_of(piece, network))
            # A repeated row changes no count of instances.
            is_summed = self._needs.payments or network.graph.amounts is not None
            if is_summed and table and table.is_payments and not self._config.keep_duplicates:
                file = piece.name if self._is_several else None
                keys += self._repeats.keys_of(network, file, piece.place)
        if not told:
            return None
        _require_alike(told)
        if len({frame["node"].dtype for frame in nodes}) > 1:
            nodes = [frame.cast({"node": pl.String}) for frame in nodes]
        names = pl.concat(nodes, how="diagonal")
        self._nodes.put(number, names)
        self._local.put(number, pl.concat(edges))
        self._earlier.put(number, pl.concat(earlier))
        if details:
            self._described.put(number, pl.concat(details, how="diagonal"))
        self._repeats.offer(number, keys)
        return told, glimpse(names, self._shop, self._config.ignore_case)

    def _details_of(self, piece: Piece, network: Network) -> pl.DataFrame:
        lines = network.origins
        lines = np.zeros(len(network.graph.sources), np.int64) if lines is None else lines
        details = pl.DataFrame([pl.Series("line", lines, pl.Int64), *network.details])
        return details.with_columns(file=pl.lit(piece.name)) if self._is_several else details

    def _number(
        self, numbering: Numbering, batch: tuple[int, int]
    ) -> tuple[int, int, pl.DataFrame]:
        """Only the batches that had rows become parts."""
        part, writer = batch
        numbers = numbering.numbers_of(writer)

        def numbered(pairs: pl.DataFrame) -> pl.DataFrame:
            return pairs.with_columns(
                pl.Series(end, numbers.take(pairs[end].to_numpy())) for end in ("source", "target")
            )

        self._history.put(part, numbered(self._earlier.get(writer)))
        if self._needs.payments:
            self._details.put(part, self._described.get(writer))
        return put_edges(self._shop, self._edges, part, numbered(self._local.get(writer)))


def _placed(place: str, error: InputError) -> InputError:
    if isinstance(error, WholeOnlyError):
        return WholeOnlyError(f"in {place}, {error}")
    return PieceError(f"In {place}: {error}")


def _require_plain(table: Table | None, network: Network) -> None:
    """That each row is a relationship whatever the other rows say."""
    if network.nodes.unnamed or network.names.dtype == pl.Object:
        raise WholeOnlyError("the nodeKey is missing, repeated or of mixed types")
    if table is None:
        return
    facts = [table.facts[name] for name in _OF_STATEMENTS if name in table.facts]
    if table.periods or len(table.balances) or any(fact.cast(bool).any() for fact in facts):
        raise WholeOnlyError(
            "the rows are a statement or hold reversals, and are reconciled only as a whole; "
            "`qmotif payments` writes them as plain payments"
        )
    is_output = any(says(name, "input") for name in table.ends.get("source", ()))
    if table.is_payments and ("split" in table.dropped or is_output):
        raise WholeOnlyError("a payment has several rows; `qmotif payments` writes each as one")


def _told(piece: Piece, table: Table | None, network: Network, config: Config) -> _Told:
    graph, currencies = network.graph, frozenset[str]()
    if "currency" in network.details and not config.rates:
        currencies = frozenset(codes_of(network.details["currency"].unique()).drop_nulls().head(2))
    return _Told(
        piece.place,
        _Form(
            graph.amounts is not None,
            graph.times is not None,
            network.scale,
            table.unit if table and graph.amounts is not None else "",
            table.currency if table and graph.amounts is not None and not config.rates else None,
        ),
        dict(network.columns),
        dict(network.dropped),
        network.warnings,
        network.notes,
        currencies,
        len(network.history) > 0,
    )


def _require_alike(told: list[_Told]) -> None:
    kinds = {
        "has_amounts": "whether they have amounts",
        "has_times": "whether they have times",
        "scale": "the unit of their times, which timeUnit can name",
        "unit": "the unit of their amounts",
        "currency": "their currency, which rates can convert",
    }
    first = told[0]
    # A piece that mixes currencies has warned of that.
    is_warned = any(len(piece.currencies) > 1 for piece in told)
    for other in told:
        differences = [
            what
            for what, one, two in zip(kinds.values(), first.form, other.form, strict=True)
            if one != two
        ]
        if other.currencies != first.currencies and not is_warned:
            differences.append(kinds["currency"])
        if differences:
            raise WholeOnlyError(f"{first.place} and {other.place} differ in {differences[0]}")


def _nodes_of(network: Network) -> pl.DataFrame:
    nodes, graph = network.nodes, network.graph
    counts = np.add(
        *(np.bincount(ends, minlength=graph.size) for ends in (graph.sources, graph.targets))
    )
    columns = {
        "node": nodes.names,
        "title": nodes.titles,
        COUNT: pl.Series(counts, dtype=pl.UInt32),
    }
    if nodes.ids is not None:
        is_keyed = nodes.element_ids is None or not nodes.names.equals(nodes.element_ids)
        ids = pl.Series(nodes.ids)
        columns |= {
            "id": ids,
            "element_id": nodes.element_ids,
            "key": nodes.names if is_keyed else ids,
        }
    return pl.DataFrame({name: column for name, column in columns.items() if column is not None})


def _edges_of(network: Network, before: int) -> pl.DataFrame:
    graph = network.graph
    columns: dict[str, Array | None] = {
        "source": graph.sources + before,
        "target": graph.targets + before,
        "amount": graph.amounts,
        "time": graph.times,
    }
    return pl.DataFrame({name: column for name, column in columns.items() if column is not None})


def _remarks(told: list[_Told], said: list[tuple[str, ...]]) -> list[str]:
    """Each once, with the pieces that made it, since its figures count only there."""
    places = defaultdict(list)
    for piece, remarks in zip(told, said, strict=True):
        for remark in remarks:
            places[remark].append(piece.place)

    placed = []
    for remark, own in places.items():
        more = f" and {len(own) - _PLACES_SHOWN:,} more" if len(own) > _PLACES_SHOWN else ""
        where = "each part" if len(own) == len(told) else ", ".join(own[:_PLACES_SHOWN]) + more
        placed.append(remark if len(told) == 1 else f"In {where}: {remark}")
    if (hidden := len(placed) - _MOST_REMARKS) > 0:
        placed[_MOST_REMARKS:] = [f"The parts gave {hidden:,} more such remarks."]
    return placed
