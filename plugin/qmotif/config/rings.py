"""The options of the search for rings."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from qmotif.config.kinds import Amount, Count, Group, Ids, Names, Positive, all_parts, option
from quantum_core.flows.names import Typology


class Rings(Group):
    typologies: (
        Annotated[tuple[Typology, ...], BeforeValidator(all_parts), Field(min_length=1)] | None
    ) = option("Rings", None, "The flow motifs to look for. Default: all.")
    max_length: int = option("Rings", 12, "The most hops of a cycle.", ge=3, le=50)
    max_expected: Positive = option(
        "Rings", 1, "Report the rings that chance would give at most this many times."
    )
    top: Count | None = option(
        "Rings", None, "Report this many of the best, whatever their rarity."
    )
    min_ring_amount: Amount | None = option("Rings", None, "Leave out rings that move less.")
    accounts: Ids = option(
        "Rings",
        (),
        "List the best rings of these accounts, however common, or say why one has none.",
    )


class Services(Group):
    services: Ids = option("Services", (), "Accounts where money stops, such as exchanges.")
    service_labels: Names = option("Services", (), "Nodes with one of these labels are services.")
    detect_services: bool = option("Services", True, "Also find services from the payments.")
