"""Ids that stand for no account. Many people share one, so money is not followed through it."""

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.table import as_text
from qmotif.sources.vocabulary import any_of
from quantum_core.runtime.arrays import Array

_UNKNOWN = any_of("unknown", "cash") + r"|#?n ?/ ?a|n\.?a\.?|\\n|x{4,}"
_TRAILING = r"account|party|counterparty|payer|payee|sender|recipient|deposit|withdrawal|value"
# A shorter run of zeros is often the first of some numbered accounts.
_NOWHERE = r"0x0+(?:(?:\.{3}|…)0+)?|0x0{30,}dead|0{8,}|[-?\u2013\u2014]+"
_NOWHERE += r"|1{32}|T9yD14Nj9j7xAB4dbGeiX9h8unkKHxuWwb"  # Zero, on Solana and on Tron.
_PATTERN = (
    rf"(?i)^(?:[^:]*: ?)?[(<\[]?(?:(?:{_UNKNOWN})(?:[ _-](?:{_TRAILING}))?|{_NOWHERE})[)>\]]?$"
)
"""Also after a bank or an id space, as in `01:CASH`."""
_SHOWN = 5


def placeholders_among(ids: pl.Series, config: Config) -> Array:
    """The positions of the ids that name no account, such as `CASH`, but for `realAccounts`."""
    if ids.dtype.is_numeric():
        return np.empty(0, np.int64)
    texts = as_text(ids)
    is_ascii = texts.str.len_bytes().sum() == texts.str.len_chars().sum()
    plain = texts if is_ascii else texts.str.normalize("NFKC")
    found = plain.str.contains(_PATTERN) & ~texts.is_in(list(config.real_accounts))
    if ids.dtype == pl.Object:  # A node with no key is not the text `None`.
        found &= pl.Series([name is not None for name in ids])
    return np.flatnonzero(found.fill_null(False).to_numpy())


def placeholder_warning(ids: pl.Series) -> str:
    shown = ", ".join(map(repr, ids.head(_SHOWN)))
    more = f" and {len(ids) - _SHOWN:,} more" if len(ids) > _SHOWN else ""
    return (
        f"Taken for no account, so that money stops there: {shown}{more}. Name any that is a real "
        "account with realAccounts (--real-accounts)."
    )
