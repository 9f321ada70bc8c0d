"""Why an account is in the list of rings, or is not, in figures."""

import math

import numpy as np
from pydantic.alias_generators import to_camel

from qmotif.config import Config
from qmotif.report.lines import counted, odds
from qmotif.ring_finding.report import Ring
from quantum_core.flows.rings import Finding

_NARROWING = ("typologies", "min_ring_amount", "window")
_ROUTINE = "on pairs that pay again over the period, which counts as routine business"


def standing_of(rings: list[Ring], business: str, service: str | None, config: Config) -> str:
    """`rings` are its own, the best first. `service` says why it is one."""
    said = [] if service is None else [f"It is a service, so money stops there. {service}"]
    if rings:
        best = rings[0]
        place = "within" if best.surprise >= -np.log10(config.max_expected) else "beyond"
        said.append(
            f"Its best ring is ring {best.ring_id}. The model puts its odds at "
            f"{odds(best.expected)}, which is {place} maxExpected "
            f"{config.max_expected:g}."
        )
    elif narrowing := [to_camel(name) for name in _NARROWING if getattr(config, name)]:
        advice = f"Leave out {' and '.join(narrowing)} to see all."
        said = ["It is in no ring that the options allow.", *said, advice]
    else:
        said = ["It is in no ring.", *said, business]
    return " ".join(said)


def business_of(account: int, finding: Finding) -> str:
    """What an account that is in no ring did."""
    background, passes = finding.background, finding.scene.passes
    ledger = background.ledger
    made, got = ledger.made.of(account), ledger.got.of(account)
    counts = f"It got {counted(len(got), 'payment')} and made {len(made):,}."
    if background.stops[account] or not len(made) + len(got):
        return counts
    usual = np.count_nonzero(background.habits.routine[np.r_[made, got]])
    if usual == len(made) + len(got):
        return f"{counts} All are {_ROUTINE}."
    counts += f" Of those, {usual:,} are {_ROUTINE}." if usual > 1 else ""
    carried = passes.carried[ledger.payers[passes.funded] == account]
    if not len(carried):
        return f"{counts} It passed nothing on."
    share = carried.sum() / ledger.amounts[got].sum()
    passing = f"{counts} It passed on {100 * share:.3g}% of what it got."
    weights = finding.links.weights[finding.scene.ends.accounts[finding.links.one] == account]
    if not len(weights):
        return passing
    best = odds(math.exp(-float(weights.max())))
    return f"{passing} The odds that its two closest payments belong together are {best}."
