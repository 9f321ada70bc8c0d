"""Looking for rows in different parts that may be one payment.

Whether they are depends on all the rows of their files, so a partitioned run does not decide it.
"""

from zlib import crc32

import numpy as np
import polars as pl

from qmotif.partitioned.scratch import discard
from qmotif.partitioned.workshop import WholeOnlyError, Workshop
from qmotif.sources.network import Network
from qmotif.sources.spellings import spelling_free

_DAY = 86_400


class Repeats:
    """Such rows agree in payer, payee and amount, and in their id or, between files, their time."""

    def __init__(self, shop: Workshop, parts: int, ignore_case: bool) -> None:
        self._shop, self._parts, self._ignore_case = shop, parts, ignore_case
        self._keys = shop.shelf("repeats")

    def keys_of(self, network: Network, file: str | None, place: str) -> list[pl.DataFrame]:
        """`file` is None if there is no other."""
        graph, ids = network.graph, network.details.get_column("payment_id", default=None)
        if ids is None and (file is None or graph.times is None):
            return []
        names = spelling_free(network.names.cast(pl.String), self._ignore_case).hash().to_numpy()
        rows = pl.DataFrame({"source": names[graph.sources], "target": names[graph.targets]})
        rows = rows.with_columns(amount=0.0 if graph.amounts is None else pl.Series(graph.amounts))
        keys = []
        if ids is not None:
            known = rows.with_columns(id=ids.str.to_lowercase()).filter(pl.col("id") != "")
            keys.append(_keyed(known, place, time=np.nan, is_daily=False))
        if file is not None and graph.times is not None:
            day = _DAY * (network.scale.per_second or 1)
            # A file with only dates is compared with the others by the day.
            is_daily = network.scale.dated and not np.any(graph.times % day)
            by_day = rows.with_columns(day=pl.Series(graph.times // day))
            keys.append(_keyed(by_day, file, pl.Series(graph.times), is_daily))
        return keys

    def offer(self, writer: int, keys: list[pl.DataFrame]) -> None:
        if keys:
            rows = pl.concat(keys)
            self._keys.deal(writer, rows, (rows["key"] % self._parts).cast(pl.UInt32).to_numpy())

    def require_none(self) -> None:
        if not self._keys.folder.exists():
            return
        count = sum(self._shop.each("Looking for repeats", self._count, self._parts))
        discard(self._keys)
        if count:
            raise WholeOnlyError(
                f"{count:,} of the rows may repeat a payment of another file or part; remove them, "
                "or count every row with keepDuplicates (--keep-duplicates)"
            )

    def _count(self, part: int) -> int:
        rows = self._keys.collect(part)
        rows = rows.filter(pl.col("key").is_duplicated())
        time = pl.when(~pl.col("is_daily").any().over("key")).then("time")
        holder = pl.col("holder")
        return len(
            rows.with_columns(time=time).filter(holder != holder.first().over("key", "time"))
        )


def _keyed(
    rows: pl.DataFrame, holder: str, time: pl.Series | float, is_daily: bool
) -> pl.DataFrame:
    """Rows of one `holder` have been compared with each other, or need not be."""
    return pl.DataFrame({"key": rows.hash_rows()}).with_columns(
        holder=pl.lit(crc32(holder.encode(errors="replace")), pl.UInt32),
        time=time,
        is_daily=is_daily,
    )
