"""Several files' amounts and times, each read in its file's way and written in one."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import polars as pl

from qmotif.sources.columns import Roles
from qmotif.sources.members import Member, by_file, naming
from qmotif.sources.table import as_text
from qmotif.sources.values.amounts import codes_of, parse_amounts
from qmotif.sources.values.times import Times, read_times, without_period
from qmotif.sources.values.units import in_whole_units
from qmotif.sources.vocabulary import numbers
from quantum_core.errors import InputError

T = TypeVar("T")


def common_values(
    members: Sequence[Member], roles: list[Roles]
) -> tuple[list[dict[str, pl.Series]], list[str]]:
    """Each file's columns by role, and what is doubtful in its times."""
    values: list[dict[str, pl.Series]] = []
    moments: dict[int, Times] = {}
    for number, (member, its) in enumerate(zip(members, roles, strict=True)):
        frame = member.table.frame
        named = {
            "id": its.id,
            "position": its.position,
            "currency": next(iter(its.currencies), None),
        }
        found = {role: as_text(frame[name]) for role, name in named.items() if name}
        if its.amount:
            found |= _amounts(member, its.amount, members)
        if its.time:
            moments[number] = _times(member, its, members)
        values.append(found)
    _in_one_unit(members, roles, values)
    kinds = {times.dated: members[n].name for n, times in moments.items() if len(times.values)}
    if len(kinds) > 1:
        raise InputError(
            f"The times in {kinds[True]!r} are dates, and those in {kinds[False]!r} are other "
            "numbers. Write all as dates."
        )
    said: list[Sequence[str]] = [[] for _ in members]
    for number, times in moments.items():
        column = pl.Series(times.values).fill_nan(None)
        if True in kinds:
            micros = (column / (times.per_second or 1) * 1e6).round().cast(pl.Int64, strict=False)
            column = micros.cast(pl.Datetime("us", "UTC"))
            said[number] = times.warnings
        written = members[number].table.frame[roles[number].time[0]]
        values[number]["time"] = _or_as_written(column, written)
    return values, by_file(members, said)


def _in_one_unit(
    members: Sequence[Member], roles: list[Roles], values: list[dict[str, pl.Series]]
) -> None:
    """Where the files differ in what their headers say of the amounts, that goes into `values`."""
    units = [member.table.unit for member in members]
    is_mixed = len({unit for unit, its in zip(units, roles, strict=True) if its.amount}) > 1
    differ = len({member.table.currency for member in members}) > 1
    coins = set(units) & numbers("coin_unit").keys()
    for (name, table, _), unit, found in zip(members, units, values, strict=True):
        if "amount" not in found:
            continue
        if differ and table.currency and "currency" not in found:
            found["currency"] = pl.repeat(table.currency, len(table.sources), eager=True)
        if is_mixed and coins and not unit and "currency" not in found:
            raise InputError(
                f"Other files count in {min(coins)}, and {name!r} does not say in what. Name its "
                f"unit in the amounts' header, as in 'value ({min(coins)})' or 'value (ETH)'."
            )
        if is_mixed and unit and found["amount"].dtype.is_numeric():
            codes = codes_of(found["currency"]) if "currency" in found else None
            found["amount"] = in_whole_units(found["amount"], unit, codes)
        elif is_mixed and unit:
            raise InputError(
                f"In {name!r}: an amount cannot be read, so none was converted. Fix it."
            )


def _amounts(member: Member, name: str, members: Sequence[Member]) -> dict[str, pl.Series]:
    def read(frame: pl.DataFrame) -> tuple[pl.Series, pl.Series | None]:
        return parse_amounts(frame[name], member.config.decimal, member.table.doubt_point)

    size = len(member.table.sources)
    numbers, signs = _settled(read, member, [name], members)
    found = {
        "amount": _or_as_written(numbers.head(size).cast(pl.Float64), member.table.frame[name])
    }
    if signs is not None and signs.head(size).count() and not member.config.currency_property:
        found["currency"] = signs.head(size)
    return found


def _times(member: Member, roles: Roles, members: Sequence[Member]) -> Times:
    def read(frame: pl.DataFrame) -> Times:
        return read_times(frame, roles, without_period(member.config))

    times = _settled(read, member, list(dict.fromkeys([*roles.time, *roles.clocks])), members)
    return times._replace(values=times.values[: len(member.table.sources)])


def _settled(
    read: Callable[[pl.DataFrame], T], member: Member, names: list[str], members: Sequence[Member]
) -> T:
    """What `01/02/2024` means in a short file, the other files of its layout may settle."""
    own = member.table
    with naming(member.name):
        try:
            return read(own.frame)
        except InputError:
            alike = [
                table.frame.select(names)
                for _, table, _ in members
                if table is not own
                and (table.frame.columns, table.doubt_point) == (own.frame.columns, own.doubt_point)
            ]
            return read(pl.concat([own.frame.select(names), *alike], how="vertical_relaxed"))


def _or_as_written(values: pl.Series, written: pl.Series) -> pl.Series:
    """A cell that cannot be read stays as it is, for the task that needs it to name."""
    if not values.has_nulls():
        return values
    texts = as_text(written).replace("", None)
    if not (values.is_null() & texts.is_not_null()).any():
        return values
    return values.cast(pl.String).fill_null(texts)
