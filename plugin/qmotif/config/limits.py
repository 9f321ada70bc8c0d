"""The options that bound a job, and say where it runs."""

from typing import Annotated

from pydantic import Field

from qmotif.config.kinds import Amount, Count, Group, Name, option


class Limits(Group):
    max_degree: Count | None = option("Limits", None, "Leave out nodes with more neighbours.")
    min_weight: Amount = option("Limits", 0, "Leave out lighter pairs.")
    force: bool = option("Limits", False, "Run a job that is predicted to be too large or slow.")
    limit: Count = option("Limits", 100, "The most instances that explain lists.")
    max_nodes: Count = option("Limits", 2000, "The most nodes whose weights around computes.")
    rewirings: int = option(
        "Limits", 10, "The random graphs behind each z-score of profile.", ge=2, le=1000
    )
    concurrency: Annotated[Count, Field(le=1024)] | None = option(
        "Limits", None, "The number of threads. Default: all cores."
    )
    scheduler: Name | None = option("Machines", None, "The address of a Dask scheduler.")
