"""The parameters of the ring model that are set by hand, each with its reason.

Evidence is in nats: evidence e stands for odds of exp(e) to 1.
"""

from typing import NamedTuple


class Constants(NamedTuple):
    # Services
    busy: float = 100
    """An account with more counterparties may be a service. A person or a small firm has fewer."""
    crowd: float = 1000
    """With more it is one. No scheme recruits so many for one hub."""
    vast: float = 10_000
    """A busy account with more payments is one too, so they need not be read from a database."""
    lasting: float = 0.5
    """Business lasts for more than this share of the period. A scheme moves on sooner."""
    rounds: float = 10
    """A service is paid and pays in turn more often than this, and pays more accounts. A scheme's
    hub fills and empties a few times, or forwards to a few accounts."""

    # Links
    like: float = 0.15
    """How far apart, as a logarithm, two amounts of the same money may be. It covers a mule's fee
    and a change of currency."""
    reach: float = 64
    """How many of an account's payments one of them is compared with. It keeps the time linear."""
    recent: float = 3
    """A payment is linked to so many just before it, so that two strangers do not part a scheme."""
    episode: float = 1 / 16
    """Payments within this share of the period are one episode. Money that waits so long counts
    half, and a pair that pays again over twice as long does routine business."""
    hop_cost: float = 2
    """What each pass of a run must beat. Otherwise a run would gain just by growing longer."""

    # Rings
    lean: float = 1.4
    """Added to each link, odds of 4 to 1: a stranger in a ring costs less than a ring in pieces."""
    resolution: float = 0.6
    """What the links between two pieces must add up to for each payment of the smaller. One chance
    tie then joins no two large ones."""
    bar: float = 1.2
    """What a ring's evidence must beat, since real traffic holds fewer schemes than lessons do."""
    hint: float = 4
    """What the user's own knowledge adds, odds of 55 to 1: a watched account's money, or a sum
    just under the reporting threshold."""
    fit: float = 0.75
    """The share of its pairs that gives a ring a shape's name."""


CONSTANTS = Constants()
