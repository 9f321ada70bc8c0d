"""The options of the search for rings."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from qmotif.config.kinds import (
    Amount,
    Count,
    File,
    Group,
    Ids,
    Names,
    Positive,
    all_parts,
    listed_files,
    option,
)
from quantum_core.flows.names import Scenario, Typology


class Rings(Group):
    typologies: (
        Annotated[tuple[Typology, ...], BeforeValidator(all_parts), Field(min_length=1)] | None
    ) = option("Rings", None, "The flow motifs to look for. Default: all.")
    max_length: int = option("Rings", 12, "The most hops of a cycle.", ge=3, le=50)
    max_expected: Positive = option(
        "Rings", 1, "Report the rings with at most these odds against them."
    )
    top: Count | None = option("Rings", None, "Report this many of the best, whatever their odds.")
    min_ring_amount: Amount | None = option("Rings", None, "Leave out rings that move less.")
    reporting_threshold: Positive | None = option(
        "Rings",
        None,
        "An amount that must be reported, such as 10000. Sums just under it are evidence.",
    )
    accounts: Ids = option(
        "Rings",
        (),
        "List the best rings of these accounts, however weak, or say why one has none.",
    )


class Backtests(Group):
    scenarios: Annotated[tuple[Scenario, ...], BeforeValidator(all_parts)] = option(
        "Backtests",
        (),
        "The built-in schemes to plant. Default: all, if no other cases are given.",
    )
    trials: Annotated[Count, Field(le=1000)] = option(
        "Backtests", 5, "The plantings, each with other accounts and times."
    )
    mule_share: float = option(
        "Backtests",
        0.5,
        "The share of a planted case's accounts that are ordinary ones.",
        ge=0,
        le=1,
    )
    hidden_share: float = option(
        "Backtests",
        0,
        "Treat this share of the accounts as other banks', which are seen in part.",
        ge=0,
        lt=1,
    )
    watch_origins: bool = option("Backtests", False, "Put each case's origins on the watch-list.")


class CaseFiles(Group):
    case_files: Annotated[tuple[File, ...], BeforeValidator(listed_files)] = option(
        "Files", (), "Cases to plant, a file of payments each."
    )


class Services(Group):
    services: Ids = option("Services", (), "Accounts where money stops, such as exchanges.")
    service_labels: Names = option("Services", (), "Nodes with one of these labels are services.")
    detect_services: bool = option("Services", True, "Also find services from the payments.")
