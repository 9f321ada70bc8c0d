"""What is news about the rings since the last run."""

from qmotif.report.parts import Part


class ChangeOfRings(Part):
    """The lists hold ring ids. Only new and grown rings are alerts."""

    new_rings: list[int] = []
    grown_rings: list[int] = []
    """Those that gained a new payment, or much of what was there before."""
    gone_rings: list[int] = []
    returned_rings: list[int] = []
    """Those that were inactive, and are listed again."""
    merged_rings: list[int] = []
    """Those whose payments have passed to another ring."""
    split_rings: list[int] = []
    """Those that are stored for the first time, but hold only payments of earlier rings."""
    kept_rings: list[int] = []
    """Those that were not found in this period, and stay active until they are reviewed."""
    silenced_rings: list[int] = []
    """Those that would be new or grown, but for a `quietUntil`."""
    carried_rings: list[int] = []
    """Those that are shown with payments from their record, which this search did not give them."""
    rings_held_back: int = 0
    """How many crept over the cut without a new payment, and are not listed."""
    rings_to_review: int = 0
    """How many active rings have `needsReview`, this run's alerts included."""
    rings_to_review_elsewhere: int = 0
    """How many of those this result does not hold, as when it has other options than the monitor."""
    run: int | None = None
    """The number under which a run that wrote is on record."""
