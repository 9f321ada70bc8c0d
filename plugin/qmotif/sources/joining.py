"""The tables of several files as one, whose amounts and times are written in one way."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.balance import balance_column
from qmotif.sources.columns import Roles, find_column, says
from qmotif.sources.common_values import common_values
from qmotif.sources.members import Member, by_file, listed, naming
from qmotif.sources.numbering import numbered
from qmotif.sources.roles import roles_in, unnamed_hints
from qmotif.sources.table import Nodes, Table, as_text
from qmotif.sources.values.units import unit_in
from quantum_core.runtime.arrays import Array


def joined(members: Sequence[Member]) -> Table:
    """A column with a role takes the name that it has in the first file that has it."""
    tables = [member.table for member in members]
    roles = [_roles(member) for member in members]
    values, said = common_values(members, roles)
    nodes, numbers = _all_nodes([table.nodes for table in tables])
    names = _common_names(roles, values)
    is_mixed = len({t.unit for t, its in zip(tables, roles, strict=True) if its.amount}) > 1
    if is_mixed and unit_in(names["amount"]):
        names["amount"] = "amount"
    frame = _frame(members, roles, values, names)
    sizes = [len(table.sources) for table in tables]
    files = pl.Series([member.name for member in members])
    facts = _stacked([table.facts for table in tables], sizes).with_columns(
        file=files.cast(pl.Enum(files)).gather(np.repeat(np.arange(len(sizes)), sizes))
    )
    doubts = [[*each.warnings, *_hints(m, each)] for m, each in zip(members, roles, strict=True)]
    joint = Roles(
        names.get("amount"),
        (names["time"],) if "time" in names else (),
        [names["currency"]] if "currency" in names else [],
        [],
        by_file(members, doubts) + said,
        names.get("id"),
        names.get("position"),
    )
    balances = [
        t.balances.with_columns(file=pl.lit(name)) for name, t, _ in members if len(t.balances)
    ]
    converted = [["The amounts were converted to whole units."] * bool(t.unit) for t in tables]
    return Table(
        nodes,
        np.concatenate([new[table.sources] for new, table in zip(numbers, tables, strict=True)]),
        np.concatenate([new[table.targets] for new, table in zip(numbers, tables, strict=True)]),
        frame,
        _filled([table.origins for table in tables], sizes, np.int64),
        _filled([table.undirected for table in tables], sizes, np.bool_),
        _ends(tables),
        dropped=dict(sum((Counter(table.dropped) for table in tables), Counter())),
        warnings=tuple(by_file(members, [table.warnings for table in tables])),
        facts=facts.with_columns(_marks(tables, members[0].config)),
        notes=(
            f"Files: {listed([member.name for member in members])}.",
            *by_file(members, [table.notes for table in tables]),
            *by_file(members, converted) * is_mixed,
        ),
        roles=joint,
        is_payments=any(table.is_payments for table in tables),
        failed_ids=frozenset().union(*(table.failed_ids for table in tables)),
        left_out=tuple(part._replace(file=m.name) for m in members for part in m.table.left_out),
        balances=pl.concat(balances) if balances else pl.DataFrame(),
        currency=tables[0].currency if len({table.currency for table in tables}) == 1 else None,
    )


def _roles(member: Member) -> Roles:
    with naming(member.name):
        return roles_in(member.table, member.config, recognise=True)


def _hints(member: Member, roles: Roles) -> list[str]:
    _, table, config = member
    return [] if table.named else unnamed_hints(table.frame, table.end_columns, roles, config)


def _common_names(roles: list[Roles], values: list[dict[str, pl.Series]]) -> dict[str, str]:
    names: dict[str, str] = {}
    for its, found in zip(roles, values, strict=True):
        own = {"amount": its.amount, "time": "+".join(its.time), "id": its.id}
        own |= {"position": its.position, "currency": (its.currencies or ["currency"])[0]}
        for role in found:
            name = str(own[role])
            names.setdefault(role, role if name in names.values() else name)
    return names


def _frame(
    members: Sequence[Member],
    roles: list[Roles],
    values: list[dict[str, pl.Series]],
    names: dict[str, str],
) -> pl.DataFrame:
    """Other columns are one if their names differ only in case."""
    spelled: dict[str, str] = {}
    frames = []
    for (_, table, _), its, found in zip(members, roles, values, strict=True):
        used = {
            *table.end_columns,
            its.amount,
            *its.time,
            its.id,
            its.position,
            *its.currencies[:1],
        }
        columns = {names[role]: column for role, column in found.items()}
        for column in table.frame.select(name for name in table.frame.columns if name not in used):
            name = spelled.setdefault(column.name.casefold(), column.name)
            is_taken = name in columns or name in names.values()
            columns[f"{column.name}_{len(columns)}" if is_taken else name] = column
        frames.append(pl.DataFrame(columns))
    return _stacked(frames, [len(member.table.sources) for member in members])


def _stacked(frames: list[pl.DataFrame], sizes: list[int]) -> pl.DataFrame:
    """A column whose types differ by file, other than as numbers do, becomes text."""
    kinds = defaultdict(set)
    for frame in frames:
        for name, kind in frame.schema.items():
            kinds[name].add("number" if kind.is_numeric() else str(kind))
    mixed = {name for name, found in kinds.items() if len(found) > 1}
    sized = [
        pl.DataFrame(
            [
                pl.Series("\0", np.zeros(size, bool)),  # A frame with no columns has no height.
                *(as_text(column) if column.name in mixed else column for column in frame),
            ]
        )
        for frame, size in zip(frames, sizes, strict=True)
    ]
    return pl.concat(sized, how="diagonal_relaxed").drop("\0")


def _marks(tables: list[Table], config: Config) -> list[pl.Series]:
    """Where all files have a memo or a balance, rows that differ in it are not one row twice."""
    first = tables[0].frame.columns
    wanted = [name for name in first if says(name, "memo", "narration")]
    wanted += filter(None, [balance_column(first, config)])
    shared = [
        name
        for name in wanted
        if all(find_column(t.frame.columns, name) is not None for t in tables)
        and not any(name in table.end_columns for table in tables)
    ]
    marks = []
    for table in tables if shared else ():
        cells = [table.frame.to_series(find_column(table.frame.columns, n) or 0) for n in shared]
        texts = [as_text(column).fill_null("").str.to_lowercase() for column in cells]
        # `100.50`, `100,5` and `100.5` are one balance.
        plain = [t.str.replace(r"([.,][0-9]?)0$", "$1").str.replace(r"[.,]0?$", "") for t in texts]
        marks.append(pl.select(pl.concat_str(plain)).to_series().str.replace_all(r"\W", ""))
    return [pl.concat([mark.alias("mark") for mark in marks])] if marks else []


def _all_nodes(parts: list[Nodes]) -> tuple[Nodes, list[Array]]:
    """The nodes of all files, and the new number of each file's."""
    own_names = [as_text(part.names) for part in parts]
    names, (ranks,) = numbered([pl.concat(own_names).alias("node")])
    numbers = np.split(ranks, np.cumsum([*map(len, own_names)])[:-1])
    labels: dict[str, Array] = defaultdict(lambda: np.zeros(len(names), bool))
    titles = pl.Series("title", dtype=pl.String).clear(len(names))
    for part, new in zip(parts[::-1], numbers[::-1], strict=True):
        for label, mask in part.labels.items():
            labels[label][new[mask]] = True
        if part.titles is not None:
            known = part.titles.is_not_null().to_numpy()
            titles = titles.scatter(new[known], part.titles.drop_nulls())
    return Nodes(
        names.alias("node"), dict(labels), titles=titles if titles.count() else None
    ), numbers


def _filled(parts: list[Array | None], sizes: list[int], kind: type) -> Array | None:
    """Zero for the files that have none."""
    if all(part is None for part in parts):
        return None
    pairs = zip(parts, sizes, strict=True)
    return np.concatenate([np.zeros(size, kind) if part is None else part for part, size in pairs])


def _ends(tables: list[Table]) -> dict[str, tuple[str, ...]]:
    """For the summary: `payer / Account`."""
    known = [table.ends for table in tables if table.ends]
    return {
        role: (" / ".join(dict.fromkeys("+".join(ends[role]) for ends in known)),)
        for role in (known[0] if known else ())
    }
