"""Where a trace starts: at accounts, at all the accounts of an owner, or at single payments."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qmotif.report.lines import counted
from qmotif.sources.identity import positions_of
from qmotif.sources.network import Network
from qmotif.stages.bank_files import listed_owners
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.runtime.arrays import Array


class Starts(NamedTuple):
    """By the source's own numbers."""

    accounts: Array
    payments: Array
    notes: list[str]


def starts_of(run: Run, whole: Network | None, names: Sequence[object]) -> Starts:
    """`whole` is all that was read of a source that is no database."""
    accounts, payments, notes = list[int](), list[int](), list[str]()
    for name in run.config.from_payment:
        payments += _payments(run, whole, name)
    owners = listed_owners(run.config.owners_file) if run.config.owners_file and names else None
    others = []
    for given in names:
        owned = [] if owners is None else owners.filter(owner=str(given))["account"].to_list()
        if found := _present(run, whole, owned):
            accounts += found
            notes.append(_on_owner(given, found))
        else:
            others.append(given)
    if run.database is None:
        accounts += run.source.locate(others).tolist() if others else []
    else:
        from qmotif.sources.neo4j.naming import named_in
        from qmotif.sources.neo4j.source import DatabaseSource

        assert isinstance(run.source, DatabaseSource)
        for given in others:
            named = named_in(run.source, str(given))
            accounts += named.accounts
            payments += named.payments
            notes += [_on_owner(given, named.accounts)] if named.is_owner else []
    return Starts(np.array(accounts, np.int64), np.unique(np.array(payments, np.int64)), notes)


def rows_of(network: Network, payments: Array) -> Array:
    """Where some payments stand in a network."""
    if network.nodes.ids is None or not len(payments):
        return payments
    assert network.origins is not None
    numbers = network.origins[:, 0]
    if not np.isin(payments, numbers).all():
        raise InputError(
            "A payment that is to be traced is not among those that count. Check since, until, "
            "minAmount and ignoreNodes, and that it has a payer, a payee and an amount."
        )
    return np.flatnonzero(np.isin(numbers, payments))


def _payments(run: Run, whole: Network | None, name: str) -> list[int]:
    if run.database is not None:
        from qmotif.sources.neo4j.naming import payments_named
        from qmotif.sources.neo4j.source import DatabaseSource

        assert isinstance(run.source, DatabaseSource)
        found, how = payments_named(run.source, name), "its id or its element id"
    elif whole is not None and "payment_id" in whole.details:
        found, how = (whole.details["payment_id"] == name).arg_true().to_list(), "its id"
    elif whole is not None and whole.origins is not None and "file" not in whole.details:
        lines = whole.origins.astype(str)
        found, how = np.flatnonzero(lines == name).tolist(), "its line, as the payments have no ids"
    else:
        found, how = [], "its id"
    if not found:
        raise InputError(
            f"No payment that counts is called {name!r}. Give {how}. idProperty (--id-property) "
            "says where ids are, and since and until may leave a payment out."
        )
    return list(found)


def _present(run: Run, whole: Network | None, accounts: list[str]) -> list[int]:
    """An owner may have accounts that are in no payment."""
    if not accounts:
        return []
    if whole is not None and run.database is None:
        found = positions_of(whole.names, accounts, run.config.ignore_case)
        return list(found[found >= 0].tolist())
    present = []
    for account in accounts:
        with suppress(InputError):
            present += run.source.locate([account]).tolist()
    return present


def _on_owner(name: object, accounts: list[int]) -> str:
    return f"{name} is an owner, so the trace starts at its {counted(len(accounts), 'account')}."
