"""Counting a payment once, though an id repeats, exports overlap, or two statements hold it.

Rows can be one payment only if they agree in payer, payee, amount and currency. Within one file and
one account's statement, nothing but an id makes two rows one.
"""

from itertools import pairwise

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.sources.accounting.keys import among, mixed, occurrences, repeating
from qmotif.sources.accounting.mirrors import BOOKING_DAYS, DOUBTFUL_DAYS, mirrored
from qmotif.sources.accounting.readings import days_of, numbers_of
from qmotif.sources.accounting.turning import HINTED, PAYEE, PAYER, may_copy_ends
from qmotif.sources.columns import Roles, is_hash
from qmotif.sources.roles import roles_in
from qmotif.sources.table import Table, as_text
from qmotif.sources.values.amounts import currency_codes
from quantum_core.runtime.arrays import Array

BOTH = 2
"""The `side` of a row that stands for the payer's and the payee's."""

_SAME = ["source", "target", "amount", "currency"]
_HASH = r"^(?i:(?:0x)?[0-9a-f]{64})$"
_NO_IDS = ["", "-", "0", "n/a", "na", "none", "null", "nan", "unknown", "notprovided", "nonref"]
_ID, _SIDE, _DAY, _FILE = pl.col("id"), pl.col("side"), pl.col("day"), pl.col("file")


def counted_once(table: Table, config: Config) -> Table:
    """The first of the rows that are one payment stays; of two statements' rows, the payer's."""
    roles = roles_in(table, config, recognise=True)
    is_several = "file" in table.facts and table.facts["file"].n_unique() > 1
    has_sides = "side" in table.facts and table.facts["side"].n_unique() > 1
    if not (is_several or has_sides or (roles.id and _may_repeat(table.frame[roles.id]))):
        return table
    rows = comparable(table, roles, config)
    if is_several:
        rows = _with_habits(rows)
    if roles.id:
        rows, doubts = _by_id(rows, roles, config, "moved" in table.facts)
        table = table.warning(*doubts)
    # Most rows of a list are like no other, and need no second look.
    is_suspect = (rows["side"] != 0).to_numpy(writable=True)
    is_suspect[repeating(_key(rows, _SAME[:3]))] = True
    is_clear = ~_others(table, rows["row"].filter(~is_suspect))
    rows = rows.filter(is_suspect)
    # Without times, two files may as well hold the rent of two months.
    overlaps = is_several and bool(roles.time)
    if overlaps:
        book = pl.when(_ID.is_null()).then(_FILE).otherwise(-1)
        rows = _without_overlap(rows, ["side", "day", "mark"], book)
    repeated = _others(table, rows["row"]) & ~is_clear
    rows, doubtful = _without_mirrors(rows, is_several)
    in_both = _others(table, rows["row"]) & ~repeated & ~is_clear
    if overlaps:
        rows = _without_overlap(rows, ["day"], _SIDE == 0)
        rows = rows.with_columns(date=_DAY.floor()).sort("whole_days", maintain_order=True)
        rows = _without_overlap(rows, ["date", "mark"], pl.col("whole_days"))
        doubtful += _also_in_lists(rows)
    elif is_several:
        doubtful += len(rows) - len(_without_overlap(rows, [], _FILE))
    if doubtful:
        table = table.warning(
            f"Kept twice what may be one payment, in {doubtful:,} "
            f"{'case' if doubtful == 1 else 'cases'}: rows of two files or statements with one "
            "payer and payee, which their dates, amounts and ids do not show to be the same. If "
            "they share an id, name it with idProperty (--id-property)."
        )
    sides = np.zeros(len(table.sources), np.int8)
    sides[rows["row"]] = rows["side"]
    table = table.knowing(side=sides)
    repeated = _others(table, rows["row"]) & ~is_clear
    return table.leaving_out({"inBothStatements": in_both, "repeated": repeated})


def comparable(table: Table, roles: Roles, config: Config) -> pl.DataFrame:
    """A row a row, with all that tells one payment from another."""
    facts = table.facts
    days = days_of(table, config, exact="side" in facts and facts["side"].n_unique() > 1)
    currency = currency_codes(table, roles)
    amounts = (
        numbers_of(table, roles.amount, config) if roles.amount else np.zeros(len(table.sources))
    )
    if "undoes" in facts:  # A list's reversal may be like its payment in all else.
        amounts = np.where(may_copy_ends(table), -amounts, amounts)
    return pl.DataFrame({"source": table.sources, "target": table.targets}).with_columns(
        row=pl.int_range(pl.len()),
        amount=pl.Series(amounts),
        currency=currency if currency is not None and not currency.has_nulls() else pl.lit(""),
        day=0.0 if days is None else pl.Series(days),
        side=facts["side"].fill_null(0) if "side" in facts else pl.lit(0, pl.Int8),
        by_sign=facts["by_sign"].fill_null(False) if "by_sign" in facts else False,
        file=facts["file"].to_physical().cast(pl.Int32) if "file" in facts else 0,
        undoes=facts["undoes"].fill_null(0) > HINTED if "undoes" in facts else False,
        mark=facts["mark"] if "mark" in facts else pl.lit(""),
        id=payment_ids(table, roles) if roles.id else pl.lit(None, pl.String),
    )


def _may_repeat(ids: pl.Series) -> bool:
    if ids.dtype.is_nested() or ids.dtype == pl.Object:
        return False
    hashes = np.sort(ids.hash().to_numpy())
    return bool(np.any(hashes[1:] == hashes[:-1]))


def payment_ids(table: Table, roles: Roles) -> pl.Series:
    """With a transfer's place in its transaction, where every row has one."""
    ids = as_text(table.frame[str(roles.id)])
    lower = ids.str.to_lowercase()
    ids = lower.zip_with(lower.str.starts_with("0x"), ids).set(lower.is_in(_NO_IDS), None)
    if (
        roles.position
        and (places := as_text(table.frame[roles.position]).replace("", None)).count()
    ):
        return ids + "#" + places.fill_null("")
    return ids


def _by_id(
    rows: pl.DataFrame, roles: Roles, config: Config, has_balance: bool
) -> tuple[pl.DataFrame, list[str]]:
    ids = rows["id"].drop_nulls()
    is_chain = is_hash(str(roles.id)) or (len(ids) > 0 and ids.head(100).str.contains(_HASH).all())
    is_asked = config.id_property is not None
    # One transaction can make the same transfer twice. And a running balance that moved with
    # both rows has shown them to be two.
    holds_several = (is_chain and not roles.position and not is_asked) or has_balance
    is_local = not is_chain and _are_numbered_by_file(rows)
    shared = rows.filter(_ID.is_not_null() & _ID.is_duplicated()).sort("day", "row")
    group = [*_SAME, "id", *["file"] * is_local]
    if holds_several:
        shared = shared.with_columns(turn=pl.int_range(pl.len()).over(*group, "file", "side"))
        group.append("turn")
    is_elsewhere = (_FILE.first() != _FILE) | (_SIDE.first() != _SIDE)
    is_near = is_elsewhere & (_DAY - _DAY.first() < BOOKING_DAYS[1])
    is_same = (_DAY.floor() == _DAY.first().floor()) | is_near | is_asked | is_chain
    shared = shared.with_columns(
        again=(is_same & (pl.int_range(pl.len()) > 0)).over(group),
        both=((_SIDE == PAYER).any() & (_SIDE == PAYEE).any()).over(group),
    )
    rows = rows.filter(~pl.col("row").is_in(shared.filter("again")["row"].implode()))
    settled = pl.col("row").is_in(shared.filter("both")["row"].implode())
    rows = rows.with_columns(side=pl.when(settled).then(BOTH).otherwise(_SIDE).cast(pl.Int8))
    kept = shared.filter(
        ~pl.col("again"), ~pl.col("undoes")
    )  # A reversal may have its payment's id.
    clashes = kept.filter(~pl.struct("id", "file", "side").is_first_distinct())
    doubts = []
    if len(clashes) and not is_chain:
        doubts.append(
            f"{len(clashes):,} of the rows repeat an id in {roles.id!r}, such as "
            f"{clashes['id'][0]!r}, with another payer, payee, amount or day. All were kept."
        )
    return rows.with_columns(id=pl.lit(None, pl.String)) if is_local else rows, doubts


def _are_numbered_by_file(rows: pl.DataFrame) -> bool:
    """Whether one id stands for other payments in other files, as a row number does."""
    if rows["file"].n_unique() == 1:
        return False
    shared = rows.filter(_ID.is_not_null() & (_FILE.n_unique().over(_ID) > 1))
    return bool((shared.select(_FILE.n_unique().over(*_SAME, "id") == 1)).to_series().any())


def _without_overlap(rows: pl.DataFrame, keys: list[str], book: pl.Expr) -> pl.DataFrame:
    """Of rows that are alike, as many stay as the book that has most of them holds."""
    books = rows.select(book).to_series()
    if books.n_unique() < 2:
        return rows
    alike = _key(rows, [*_SAME, *keys])
    places = mixed(alike, occurrences(mixed(alike, books.to_numpy())))
    is_first, has_id = (
        pl.Series(places).is_first_distinct().to_numpy(),
        rows["id"].is_not_null().to_numpy(),
    )
    is_told_apart = has_id & among(places, places[is_first & has_id])
    return rows.filter(is_first | is_told_apart | np.isnan(rows["day"].to_numpy()))


def _key(rows: pl.DataFrame, names: list[str]) -> Array:
    return rows.select(names).hash_rows().to_numpy()


def _without_mirrors(rows: pl.DataFrame, is_several: bool) -> tuple[pl.DataFrame, int]:
    """The rows without the payee's half of each payment, and how many more may be such a half."""
    if not ((rows["side"] != 0).any() or (is_several and (rows["guess"] != 0).any())):
        return rows, 0
    # Two banks give a payment two ids. Where they gave one, another id is another payment.
    sharing = rows.filter(_SIDE == BOTH).select("source", "target")
    told_apart = rows.filter(_ID.is_not_null()).join(sharing, ["source", "target"], "semi")
    paid, received = mirrored(
        rows.join(told_apart, "row", "anti"), _SAME, BOOKING_DAYS, by_sign=False
    )
    rows = rows.filter(~pl.col("row").is_in(pl.Series(received, dtype=pl.Int64).implode()))
    is_paired = pl.col("row").is_in(pl.Series(paid, dtype=pl.Int64).implode())
    rows = rows.with_columns(side=pl.when(is_paired).then(BOTH).otherwise(_SIDE).cast(pl.Int8))
    # A fee or another currency changes the amount on the way.
    doubtful = len(mirrored(rows.filter(~pl.col("by_sign")), _SAME[:2], DOUBTFUL_DAYS)[0])
    guessed = rows.filter(pl.col("by_sign"))
    if is_several:
        guessed = pl.concat(
            [guessed, rows.filter(_SIDE == 0, pl.col("guess") != 0).with_columns(side="guess")]
        )
    return rows, doubtful + len(mirrored(guessed, _SAME, BOOKING_DAYS)[0])


def _also_in_lists(rows: pl.DataFrame) -> int:
    """How many rows of statements are like a row of a list of payments, but booked days apart."""
    listed = rows.filter(_SIDE == 0)
    if not 0 < len(listed) < len(rows):
        return 0
    listed = listed.filter(guess=0)  # Those are counted already.
    booked = rows.filter((_SIDE != 0) & ~pl.col("by_sign"))
    both = pl.concat([listed.with_columns(side=PAYER), booked.with_columns(side=PAYEE)])
    return len(mirrored(both, _SAME, BOOKING_DAYS)[0])


def _with_habits(rows: pl.DataFrame) -> pl.DataFrame:
    """Whether a row's file has only dates, and a `guess` at its side: a list of payments that all
    have one account in common may be that account's statement."""
    files, sources, targets, days = (
        rows[name].to_numpy() for name in ("file", "source", "target", "day")
    )
    guess, whole_days = np.zeros(len(rows), np.int8), np.zeros(len(rows), bool)
    for start, stop in pairwise([0, *np.flatnonzero(np.diff(files)) + 1, len(rows)]):
        own = slice(start, stop)
        whole_days[own] = np.array_equal(np.floor(days[own]), days[own])
        for owner in (targets[start], sources[start]):
            if np.all((sources[own] == owner) | (targets[own] == owner)):
                guess[own] = np.where(sources[own] == owner, PAYER, PAYEE)
    return rows.with_columns(guess=pl.Series(guess), whole_days=pl.Series(whole_days))


def _others(table: Table, rows: pl.Series) -> Array:
    found = np.ones(len(table.sources), bool)
    found[rows.to_numpy()] = False
    return found
