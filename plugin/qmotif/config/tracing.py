"""The options of following money."""

from typing import Literal

from qmotif.config.kinds import Count, Group, Ids, option


class Tracing(Group):
    direction: Literal["forward", "backward"] = option(
        "Tracing", "forward", "Where the money went, or where it came from."
    )
    rule: Literal["auto", "fifo", "lifo", "proportional", "lowest-balance"] = option(
        "Tracing", "auto", "Whose money leaves an account that holds several people's."
    )
    min_share: float = option(
        "Tracing", 0.05, "A payment with a smaller traced share is not followed.", ge=0, le=1
    )
    max_hops: Count | None = option("Tracing", None, "Follow the money no further than this.")
    from_payment: Ids = option(
        "Tracing", (), "Trace these payments alone: their ids, or else lines or element ids."
    )
