"""What the user knows and no lesson can: watched accounts, and the reporting threshold."""

from typing import NamedTuple

import numpy as np

from quantum_core.flows.background import TINY, Background, rounded
from quantum_core.flows.constants import Constants
from quantum_core.flows.pieces import Weighed
from quantum_core.flows.tracing import Question, follow
from quantum_core.runtime.arrays import Array


def just_under(threshold: float, constants: Constants) -> Array:
    """The bounds of the amounts that are."""
    return np.array([threshold * np.exp(-constants.like), threshold])


class Hints(NamedTuple):
    """By payment, from 0 to 1. None where the user gave nothing."""

    watched: Array | None
    """The share of it that is a watched account's money, as `trace` follows that."""
    suspect: Array | None
    """Whether a watched or suspect account pays or gets it."""
    judged: Array | None
    """Whether it is in a case that made accounts suspect, which is no evidence for itself."""
    listed: Array | None
    """Whether a watched account pays or gets it."""
    under: Array | None
    """Whether it is just under the threshold. Less where such sums are common."""
    worth: float
    """Of a whole hint, in nats."""

    @classmethod
    def of(cls, background: Background, all_under: int | None = None) -> "Hints":
        """Where the ledger is a part, `all_under` counts the network's linked payments just under."""
        ledger, given, constants = background.ledger, background.given, background.constants
        watched = suspect = listed = under = None
        judged = None if given.judged is None else given.judged[ledger.rows]
        if given.watched is not None and given.watched.any():
            trail = follow(ledger, np.flatnonzero(given.watched), given.stops, Question())
            watched = (trail.traced + trail.suspected) / ledger.amounts.clip(TINY)
            listed = given.watched[ledger.payers] | given.watched[ledger.payees]
        if given.suspects is not None and given.suspects.any():
            suspect = given.suspects[ledger.payers] | given.suspects[ledger.payees]
        if given.threshold is not None:
            least, threshold = just_under(given.threshold, constants)
            is_under = (ledger.amounts >= least) & (ledger.amounts < threshold)
            count = int((is_under & background.linked).sum()) if all_under is None else all_under
            rarity = np.log(background.yardstick.linked / max(1, count))
            under = (is_under & ~background.habits.routine) * min(1, rarity / constants.hint)
        return cls(watched, suspect, judged, listed, under, constants.hint)

    def tie(self, links: Weighed) -> Weighed:
        """Two payments with one hint belong together, the watched money's whatever else is seen."""
        if self.under is None and self.watched is None:
            return links
        one, other, weights = links.one >> 1, links.other >> 1, links.weights.astype(np.float32)
        if self.under is not None:
            weights += self.worth * np.minimum(self.under[one], self.under[other])
        if self.watched is not None:
            # Two sums that merely arrive at one account may be two schemes'.
            shares = np.minimum(self.watched[one], self.watched[other]) * (links.other & 1)
            weights += self.worth * shares
            is_mostly = shares > 1 / 2
            weights[is_mostly] = np.maximum(weights, self.worth * (2 * shares - 1))[is_mostly]
        return links._replace(weights=rounded(weights))

    def parts(self, labels: Array, scores: Array) -> dict[str, Array]:
        """What they add to each cluster's score. A watched account's own money is always listed."""
        sizes, parts = np.bincount(labels), {}
        if self.under is not None:
            parts["threshold"] = self.worth * np.bincount(labels, self.under) / sizes
            scores = scores + parts["threshold"]
        if self.suspect is not None:
            suspect, judged, listed = (
                np.zeros(len(sizes), bool) if marks is None else np.bincount(labels, marks) > 0
                for marks in (self.suspect, self.judged, self.listed)
            )
            parts["watch"] = self.worth * (listed | suspect & ~judged)
        if self.watched is not None:
            is_theirs = np.bincount(labels, self.watched) > sizes / 2
            lifted = np.logaddexp(0, scores + self.worth) - scores
            parts["watch"] = np.where(is_theirs, lifted, parts.get("watch", 0))
        return parts
