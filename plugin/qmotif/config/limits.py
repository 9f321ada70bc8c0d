"""The options that bound a job, and say where it runs."""

from typing import Annotated

from pydantic import Field

from qmotif.config.kinds import Amount, Count, File, Group, Name, option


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
    partitioned: bool | None = option(
        "Machines",
        None,
        "Work on a part of the data at a time. Default: if it does not fit in memory, and for a "
        "folder with scheduler.",
    )
    part_size: Count | None = option(
        "Machines", None, "The rows in a part. Default: as many as a worker's memory allows."
    )
    scratch: File | None = option(
        "Machines",
        None,
        "The folder for the files between the steps, which every worker must see. Default: the "
        "system's temporary one.",
    )
