"""Rows as a file or a data frame holds them, and the step from their ids to numbered nodes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.balance import balance_column
from qmotif.sources.accounting.stated import Stated, periods_of, stated_in_rows
from qmotif.sources.accounting.totals import excuses
from qmotif.sources.columns import Roles, column_named, is_off
from qmotif.sources.doubts import sheet_doubts
from qmotif.sources.endpoints import End, both_parties, endpoints, other_party
from qmotif.sources.narration import parties_in
from qmotif.sources.numbering import numbered
from qmotif.sources.own_account import Title, with_own_account
from qmotif.sources.roles import unnamed_hints
from qmotif.sources.skipping import skipping
from qmotif.sources.table import LeftOut, Nodes, Period, Table, blanked, tally
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array


@dataclass(frozen=True, eq=False)
class Sheet:
    frame: pl.DataFrame
    lines: Array | None = None
    named: bool = True
    """Whether the columns' names come from a header."""
    undirected: bool = False
    two_sets: bool = False
    """Whether the format declares that sources and targets are numbered apart."""
    doubt_point: bool = False
    warnings: tuple[str, ...] = ()
    dropped: Mapping[str, int] = field(default_factory=dict)
    account: Title | None = None
    """The one that the title names."""
    left_out: tuple[LeftOut, ...] = ()
    stated: tuple[Stated, ...] = ()
    """The balances in the title."""
    periods: tuple[Period, ...] | None = None
    """Set by a bank's format, in which each row is an entry and none a total."""
    others: Mapping[str, "Sheet"] = field(default_factory=dict)
    """Of a workbook with several sheets alike, all of them by name."""

    def leaving_out(self, reasons: Mapping[str, Array]) -> "Sheet":
        if not any(rows.any() for rows in reasons.values()):
            return self
        unwanted, whys, dropped = tally(reasons, self.dropped)
        lines, gone = (
            None if self.lines is None else self.lines[rows] for rows in (~unwanted, unwanted)
        )
        left_out = (*self.left_out, LeftOut(whys, self.frame.filter(unwanted), gone))
        return replace(
            self,
            frame=self.frame.filter(~unwanted),
            lines=lines,
            dropped=dropped,
            left_out=left_out,
        )

    def rejecting(self, bad: Array, problem: str, config: Config) -> "Sheet":
        """Stop at the first of some bad rows, or with skipInvalid leave them out."""
        if not bad.any():
            return self
        row, count = int(np.argmax(bad)), int(bad.sum())
        place = f"Row {row + 1}" if self.lines is None else f"Line {self.lines[row]}"
        message = f"{place} {problem}" + (f" ({count:,} rows in all)." if count > 1 else ".")
        skipped = self.dropped.get("invalid", 0)
        warning = skipping(message, skipped + count, skipped + len(bad), config)
        return replace(self.leaving_out({"invalid": bad}), warnings=(*self.warnings, warning))

    def table(self, config: Config, as_text: bool = False) -> Table:
        """With `as_text`, ids that are stored as numbers become text, as in any other file."""
        sheet, source, target, notes = self._without_ignored(config)._with_ends(config)
        ends = {"source": source, "target": target}
        sheet, excused = sheet._with_parties(target[-1], config)._complete(ends, config)
        first, second = _ids(sheet.frame, source), _ids(sheet.frame, target)
        if {first.dtype, second.dtype} == {pl.Int32, pl.Int64}:
            first, second = first.cast(pl.Int64), second.cast(pl.Int64)
        if as_text or first.dtype != second.dtype:
            first = first.cast(pl.String)
            second = second.cast(pl.String)
        if excused:
            first, second = first.fill_null(second), second.fill_null(first)
        spaces = _declared_spaces(source[0], target[0], self.two_sets)
        if spaces and config.id_spaces != "shared":
            first, second = spaces[0] + first, spaces[1] + second
        names, (sources, targets) = numbered([first, second])
        table = Table(
            Nodes(names.alias("node")),
            sources,
            targets,
            sheet.frame,
            sheet.lines,
            sheet._undirected_rows(),
            ends,
            self.doubt_point,
            dropped=sheet.dropped,
            warnings=(*sheet.warnings, *sheet_doubts(sheet.frame, self.named, source, target)),
            notes=notes,
            named=self.named,
            left_out=sheet.left_out,
            periods=()
            if is_off(config.balance_property, sheet.frame.columns)
            else sheet.periods or (),
        )
        table = table.knowing(position=np.arange(len(sources))) if table.periods else table
        return table.excusing(excused)

    def _without_ignored(self, config: Config) -> "Sheet":
        names = [
            column_named(self.frame.columns, n, "ignoreColumns") for n in config.ignore_columns
        ]
        return replace(self, frame=blanked(self.frame, names)) if names else self

    def _with_parties(self, name: str, config: Config) -> "Sheet":
        if self.periods is not None:  # Its reader knows which parties are texts.
            return self
        parties, doubts = parties_in(self.frame[name], config)
        return replace(
            self, frame=self.frame.with_columns(parties), warnings=(*self.warnings, *doubts)
        )

    def _with_ends(self, config: Config) -> tuple["Sheet", End, End, tuple[str, ...]]:
        """A statement with no column for its account is given one."""
        if self.periods is not None:
            return (
                self,
                ("account",),
                (
                    column_named(
                        self.frame.columns, config.target_column or "counterparty", "targetColumn"
                    ),
                ),
                (),
            )
        title = self.account
        if config.own_account:
            title = Title(config.own_account, bool(title and title.is_card))
        if (
            self.named
            and not {"payer", "payee"} & {*self.frame.columns}
            and (ends := both_parties(self.frame, config))
        ):
            (payer,), (payee,) = ends
            frame = self.frame.rename({payer: "payer", payee: "payee"})
            note = f"By the signs, {payer!r} is the payer and {payee!r} the payee."
            return replace(self, frame=frame), ("payer",), ("payee",), (note,)
        if not title or not (target := other_party(self.frame, title.account, config)):
            return self, *self._endpoints(config), ()
        sheet = replace(self, frame=with_own_account(self.frame, title))
        note = (
            f"The statement's account is {title.account!r}, by its title; ownAccount changes that."
        )
        return sheet, (title.column,), target, () if config.own_account else (note,)

    def _endpoints(self, config: Config) -> tuple[End, End]:
        try:
            return endpoints(self.frame, self.named, config)
        except InputError as error:
            if self.named:
                raise
            hints = unnamed_hints(self.frame, [], Roles(None, (), [], [], []), config)
            raise InputError(" ".join([str(error), *hints])) from None

    def _complete(
        self, ends: Mapping[str, End], config: Config
    ) -> tuple["Sheet", dict[str, Array]]:
        """The rows that have both ends. One that lacks an end is a fault, if it is a payment.

        Beside a balance, rows such as fees stay until it is checked. Also gives those, by reason.
        """
        no_source, no_target = (_lacking(_ids(self.frame, end)) for end in ends.values())
        source, target = ("+".join(names) for names in ends.values())
        sheet = self
        if self.periods is None:
            reasons = excuses(self.frame, ends, (no_source, no_target), config)
            stated = stated_in_rows(self.frame, reasons["totals"], self.lines, ends, config)
            periods = periods_of([*self.stated, *stated], int(np.count_nonzero(~reasons["totals"])))
            sheet = replace(self, periods=tuple(periods))
        else:
            reasons = {"noCounterparty": no_target}
        has_balance = sheet.periods or balance_column(self.frame.columns, config)
        if not any(rows.any() for rows in (no_source, no_target, *reasons.values())):
            return sheet, {}
        is_excused = np.logical_or.reduce(list(reasons.values()))
        stays = (
            is_excused
            & (no_source != no_target)
            & ~reasons.get("totals", np.False_)
            & bool(has_balance)
        )
        if "noCounterparty" in reasons and (count := tally(reasons, {})[2].get("noCounterparty")):
            warning = (
                f"Left out {count:,} of the rows, which have nothing in {target!r}, as fees may."
            )
            sheet = replace(sheet, warnings=(*sheet.warnings, warning))
        sheet = sheet.leaving_out({why: rows & ~stays for why, rows in reasons.items()})
        empty = (no_source | no_target) & ~is_excused
        problem = f"has an empty endpoint in {source} or {target}"
        sheet = sheet.rejecting(empty[~is_excused | stays], problem, config)
        is_kept = ~(is_excused | empty) | stays
        return sheet, {why: rows[is_kept] for why, rows in reasons.items() if (rows & stays).any()}

    def _undirected_rows(self) -> Array | None:
        if self.undirected:
            return np.ones(len(self.frame), bool)
        for column in self.frame:  # Gephi's edge tables.
            is_type = column.name.lower() == "type" and column.dtype == pl.String
            if is_type and _are_directions(column.head(100)) and _are_directions(column):
                both_ways = column.str.to_lowercase().is_in(["undirected", "mutual"])
                return both_ways.fill_null(False).to_numpy()
        return None


def _lacking(ids: pl.Series) -> Array:
    return ids.is_null().to_numpy() if ids.has_nulls() else np.zeros(len(ids), bool)


def _are_directions(column: pl.Series) -> bool:
    return bool(column.str.to_lowercase().is_in(["directed", "undirected", "mutual", ""]).all())


def _ids(frame: pl.DataFrame, names: Sequence[str]) -> pl.Series:
    parts = [_id_part(frame[name]) for name in names]
    if len(parts) == 1:
        return parts[0]
    # Escaped, so that `a:b` with `c` and `a` with `b:c` stay two nodes.
    texts = [part.cast(pl.String).str.replace_all(r"([:\\])", r"\$1") for part in parts]
    return pl.select(pl.concat_str(texts, separator=":")).to_series()


def _id_part(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary):
        raise InputError(f"The column {column.name!r} holds {column.dtype}. Give text or integers.")
    if column.dtype.is_float():
        column = column.fill_nan(None)
        if not ((column == column.round()) & (column.abs() < 2**53)).all():
            raise InputError(
                f"The column {column.name!r} holds fractions or rounded numbers, not ids. Store "
                "ids as text, or name the endpoints with sourceColumn and targetColumn."
            )
        return column.cast(pl.Int64)
    if column.dtype.is_integer():
        return column if column.dtype in (pl.UInt64, pl.Int128, pl.Int32) else column.cast(pl.Int64)
    text = column.cast(pl.String)
    return text.replace("", None) if (text == "").any() else text


def _declared_spaces(source: str, target: str, two_sets: bool) -> list[str]:
    """The prefixes of both ends' ids, if they differ, as with `:START_ID(A)` and `:END_ID(B)`."""
    if two_sets:
        return ["source:", "target:"]
    spaces = [
        name.rpartition("(")[2].rstrip(")") + ":" if "_ID(" in name.upper() else ""
        for name in (source, target)
    ]
    return spaces if spaces[0].upper() != spaces[1].upper() else []
