"""Payments that failed, by a column of states."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import (
    column_named,
    id_column,
    is_hash,
    is_off,
    says,
    words,
)
from qmotif.sources.vocabulary import any_of, known
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array

_REASON = re.compile(
    r"err(or)?s|(err(or)?|fail(ure)?|decline|reject(ion)?)(code|reason|message|msg)"
)
_NO_REASON = frozenset("0 00 0.0 - none null nan n/a ok success".split())
_FLAGS = {
    "success_flag": ("done", "failed"),
    "failure_flag": ("failed", "done"),
    "pending_flag": ("pending", "done"),
    "booked_flag": ("done", "pending"),
}
"""What a yes and a no mean under each kind of header."""
_SUBJECT = r"(?:(?:payment|transaction|transfer|tx)[ _])?"
_DONE = re.compile(_SUBJECT + any_of("done"))
_FAILED = re.compile(_SUBJECT + any_of("failed") + r"(?:\s*[-:(_].*| (?:by|due to) .*)?")
_PENDING = re.compile(_SUBJECT + any_of("pending"))
_OPTION = "keepStatus (--keep-status)"
_SHOWN = 8
_SAMPLE = 1000


class States(NamedTuple):
    left_out: dict[str, Array]
    """The rows that do not count, by reason."""
    notes: list[str]
    warnings: list[str]


def status_columns(names: Sequence[str], config: Config) -> list[str]:
    """By their names alone. Those with words come before flags."""
    if is_off(config.status_property, names):
        return []
    if config.status_property:
        return [column_named(names, config.status_property, "statusProperty")]
    worded = [name for name in names if _is_status(name)]
    flags = [name for name in names if _flag_meaning(name) is not None]
    return worded + flags + list(filter(_is_reason, names))


def read_states(frame: pl.DataFrame, config: Config, payments: bool) -> States:
    """Unless the rows are `payments`, only the options make a column one of states."""
    found = States({}, [], [])
    if not (payments or config.status_property or config.keep_status):
        return found
    names = [
        name
        for name in status_columns(frame.columns, config)
        if not frame[name].dtype.is_nested() and frame[name].dtype != pl.Object
    ]
    if config.keep_status:
        if not names:
            raise InputError(
                "keepStatus needs statusProperty (--status-property): where states are."
            )
        return _as_asked([frame[name].cast(pl.String) for name in names], config.keep_status)
    on_chain = is_hash(id_column(frame.columns, config) or "")
    for name in names:
        column = frame[name].cast(pl.String)
        if _flag_meaning(name) and len(_distinct(column.head(_SAMPLE))) > _SAMPLE // 10:
            continue  # `Booked` may head dates.
        verdicts = {state: _verdict(state, name, on_chain) for state in _distinct(column)}
        is_surely_states = config.status_property or says(name, "status")
        is_region = words(name) == ["state"] and all(len(state) == 2 for state in verdicts)
        is_told = set(verdicts.values()) - {"unknown"} and not is_region
        if is_surely_states or is_told or _is_reason(name):
            _judge(column, verdicts, found)
    if not names and not config.status_property:
        found.warnings.extend(_unused_states(frame))
    return found


def _judge(column: pl.Series, verdicts: dict[str, str], found: States) -> None:
    for verdict in ("failed", "pending", "unknown"):
        states = [state for state, its in verdicts.items() if its == verdict]
        if not states:
            continue
        rows = column.is_in(states).fill_null(False).to_numpy()
        which = f"{column.name!r} is {_listed(states)}"
        if verdict == "unknown":
            for left_out in found.left_out.values():
                rows = rows & ~left_out
            if not rows.any():
                continue
            found.warnings.append(
                f"Kept {rows.sum():,} of the rows whose state is not known: {which}. Name the "
                f"states that count with {_OPTION}."
            )
            continue
        found.left_out[verdict] = found.left_out.get(verdict, False) | rows
        said = found.notes if verdict == "failed" else found.warnings
        said.append(f"Left out the rows whose {which}; {_OPTION} changes that.")


def _unused_states(frame: pl.DataFrame) -> Iterator[str]:
    """Under another header, `rejected` may be said of an alert or a customer, so we only ask."""
    for column in frame.select(pl.col(pl.String)):
        first = column.head(_SAMPLE).replace("", None).unique().drop_nulls()
        if len(first) > _SHOWN or not any(_DONE.fullmatch(_plain(state)) for state in first):
            continue
        if failed := [state for state in _distinct(column) if _FAILED.fullmatch(_plain(state))]:
            yield (
                f"Kept the rows whose {column.name!r} is {_listed(failed)}. If that is a payment's "
                "state, name the column with statusProperty (--status-property)."
            )


def _as_asked(columns: list[pl.Series], asked: Sequence[str]) -> States:
    wanted = {part.strip().lower() for state in asked for part in (state, *state.split(","))}
    column = max(columns, key=lambda each: bool(wanted & {*map(_plain, _distinct(each))}))
    states = _distinct(column)
    kept = [state for state in states if _plain(state) in wanted]
    rows = np.asarray(~column.is_in(kept).fill_null(False).to_numpy())
    if not rows.any():
        return States({}, [], [])
    others = _listed([state for state in states if state not in kept] or [""])
    said = [f"Left out the rows whose {column.name!r} is {others}, which {_OPTION} does not name."]
    return States({"otherState": rows}, said if kept else [], [] if kept else said)


def _verdict(state: str, name: str, on_chain: bool) -> str:
    state = _plain(state)
    if _is_reason(name) and state in _NO_REASON:
        return "done"
    # A receipt's status is 1 or 0.
    flag = _flag_meaning(name) or (_FLAGS["success_flag"] if on_chain else None)
    if flag and state in known("yes", "no"):
        return flag[state in known("no")]
    patterns = {"done": _DONE, "failed": _FAILED, "pending": _PENDING}
    return next((verdict for verdict, mark in patterns.items() if mark.fullmatch(state)), "unknown")


def _is_status(name: str) -> bool:
    found = set(words(name)) - known("payment", "beside_status")
    return len(found) == 1 and found <= known("status", "maybe_status")


def _is_reason(name: str) -> bool:
    """Such as `ErrCode`, which is empty where nothing went wrong."""
    return bool(_REASON.fullmatch("".join(words(name))))


def _flag_meaning(name: str) -> tuple[str, str] | None:
    """Of a column such as `isError`."""
    joined = re.sub("^(is|has|tx)|flag$", "", "".join(words(name)))
    return next((meaning for flag, meaning in _FLAGS.items() if joined in known(flag)), None)


def _distinct(column: pl.Series) -> list[str]:
    """An empty cell is no state. Block explorers leave it for a success."""
    is_constant = len(column) and column.eq_missing(column[0]).all()
    cells = column.head(1) if is_constant else column.unique()
    return sorted(cell for cell in cells.drop_nulls() if cell.strip())


def _plain(state: str) -> str:
    return state.strip().lower()


def _listed(states: list[str]) -> str:
    shown = " or ".join(repr(state[:60]) for state in states[:_SHOWN])
    return shown + (f" or one of {len(states) - _SHOWN:,} more" if len(states) > _SHOWN else "")
