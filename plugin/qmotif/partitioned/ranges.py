"""Cutting a Neo4j graph into ranges of nodes, which workers read with their own credentials."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qmotif.config import Config
from qmotif.database.connection import Database
from qmotif.partitioned.workshop import Workshop
from qmotif.sources.neo4j.source import DatabaseSource
from qmotif.sources.network import EMPTY, Needs, Network
from quantum_core.errors import InputError
from quantum_core.runtime.runner import Runner

_DEARER = 8
"""A relationship from the driver takes so many times the memory of one from a file."""


class NodeRange(NamedTuple):
    """The nodes whose numbers in Neo4j are in a range, with the relationships that leave them."""

    address: str
    first: int
    last: int

    @property
    def name(self) -> str:
        return "Neo4j"

    @property
    def place(self) -> str:
        return f"the nodes from number {self.first:,}"

    def read(self, config: Config, needs: Needs) -> tuple[None, Network] | None:
        with Database.connect(self.address) as database:
            source = DatabaseSource(database, config, needs, Runner(1))
            network = source.of_range(np.arange(self.first, self.last))
        return None if network is None else (None, network)


def ranges_of(address: str, config: Config, needs: Needs, shop: Workshop) -> list[list[NodeRange]]:
    """Each has about a part's share of the nodes and of the relationships."""
    with Database.connect(address) as database:
        part = DatabaseSource(database, config, needs, Runner(1)).part
        if not part.types:
            raise InputError(EMPTY)
        top = part.read("read/last_number")["last"] + 1
        count = min(top, shop.parts_for(math.ceil(_DEARER * (part.size + top))))
    bounds = pairwise(top * number // count for number in range(count + 1))
    return [[NodeRange(address, first, last)] for first, last in bounds]
