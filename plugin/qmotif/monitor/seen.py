"""Which payments the last run had read already, from a record whose size is bounded.

The payments are put in the order of time and cut into stretches, each with a checksum. Those of a
stretch whose checksum is unchanged were there before. Any other may be new.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from qmotif.sources.network import Network
from quantum_core.runtime.arrays import Array

_STRETCHES = 4096
"""The record then takes 100 kB, and a late payment casts doubt on one in so many others."""


class Checksums(NamedTuple):
    """For each stretch: the time and the hash of its last payment, and the sum of its hashes."""

    times: list[float]
    hashes: list[float]
    sums: list[float]


def checksums_of(network: Network) -> Checksums:
    places = np.sort(_places(network))
    ends = np.unique(places[::-1][:: len(places) // _STRETCHES + 1])
    sums = np.bincount(np.searchsorted(ends, places), places.imag)
    return Checksums(ends.real.tolist(), ends.imag.tolist(), sums.tolist())


def seen_before(network: Network, last: Checksums) -> Array:
    """Marks the payments that were surely among those of `last`."""
    places = _places(network)
    stretches = np.searchsorted(np.array(last.times) + 1j * np.array(last.hashes), places)
    sums = np.bincount(stretches, places.imag, minlength=len(last.sums) + 1)
    unchanged: Array = np.append(sums[:-1] == last.sums, False)
    return unchanged[stretches]


def _places(network: Network) -> Array:
    """Complex numbers sort by their real part first: here by time, and then by a hash."""
    graph = network.graph
    times = np.zeros(len(graph.sources)) if graph.times is None else graph.times.astype(float)
    payers, payees = network.ids[graph.sources], network.ids[graph.targets]
    rows = pl.DataFrame({"payer": payers, "payee": payees, "time": times})
    # Sums of 32 bits are exact as floats, in any order.
    places: Array = times + 1j * (rows.hash_rows().to_numpy() >> 32)
    return places
