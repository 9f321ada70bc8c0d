"""Pairing a row of its payer's statement with the same payment in its payee's."""

import polars as pl

from qmotif.sources.accounting.turning import PAYEE, PAYER

BOOKING_DAYS = (4.0, 7.0)
"""The payee books a payment less than so many days before, or after, the payer. A card payment can
reach the payee first, by a weekend. A week later, it may be the next of a weekly payment."""
DOUBTFUL_DAYS = (28.0, 28.0)
"""Beyond this, it is more likely the next of a monthly payment."""


def mirrored(
    rows: pl.DataFrame, keys: list[str], days: tuple[float, float], by_sign: bool = True
) -> tuple[list[int], list[int]]:
    """The payers' rows and their payees' rows, among those that agree in `keys`.

    Both sides are taken in order of time, which pairs as many as can be paired. Without `by_sign`,
    two rows of one file are no pair if only a sign gives their sides: one may be a refund.
    """
    side = pl.col("side")
    rows = rows.filter(side.is_in([PAYER, PAYEE]) & pl.col("day").is_not_nan())
    if rows["side"].n_unique() < 2:
        return [], []
    rows = rows.sort(*keys, "day", "row")
    begins_group = pl.any_horizontal(pl.col(key).ne_missing(pl.col(key).shift()) for key in keys)
    rows = rows.with_columns(group=begins_group.cum_sum())
    rows = rows.filter(side.min().over("group") < side.max().over("group"))
    payers, payees = (
        rows.filter(side == each).select("group", "day", "row", "file", "by_sign").iter_rows()
        for each in (PAYER, PAYEE)
    )
    paid: list[int] = []
    received: list[int] = []
    payer, payee = next(payers, None), next(payees, None)
    while payer and payee:
        group, day, row, file, is_guessed = payer
        if payee[:2] <= (group, day - days[0]):
            payee = next(payees, None)
            continue
        is_apart = by_sign or not is_guessed or file != payee[3]
        if payee[:2] < (group, day + days[1]) and is_apart:
            paid.append(row)
            received.append(payee[2])
            payee = next(payees, None)
        payer = next(payers, None)
    return paid, received
