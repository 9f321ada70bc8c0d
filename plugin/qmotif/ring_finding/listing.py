"""The list of rings that a run gives, where no earlier run has a say in it."""

from collections.abc import Sequence

from qmotif.monitor.tracking import Cut
from qmotif.report.parts import ComputePart
from qmotif.ring_finding.report import ChangeOfRings, Ring, RingsReport
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from quantum_core.errors import InputError
from quantum_core.flows.rings import FlowRing


class Listing:
    """Ask the finder for the rings within `reach`, `choose` among them, and `conclude`."""

    def __init__(self, run: Run, network: Network) -> None:
        self._run, self._network = run, network
        self.reach = Cut(run.config.max_expected, run.config.top)
        self._warnings = [] if len(network.graph.sources) else [self._nothing_read()]
        if self._warnings and run.config.write:
            raise InputError(f"{self._warnings[0]} Nothing was changed.")

    def choose(self, found: Sequence[FlowRing]) -> list[FlowRing]:
        return list(found)

    def conclude(self, rings: list[Ring], report: RingsReport) -> tuple[list[Ring], RingsReport]:
        """`rings` describe the chosen ones, in their order. They get their ids here."""
        changes = ChangeOfRings(new_rings=[ring.ring_id for ring in rings])
        return rings, self._computed(report, changes)

    def _computed(self, report: RingsReport, changes: ChangeOfRings) -> RingsReport:
        part = ComputePart(compute_millis=self._run.lap(), warnings=self._warnings)
        return report.plus(changes).plus(part)

    def _nothing_read(self) -> str:
        config, dropped = self._run.config, self._network.dropped
        if dropped.keys() - {"outsidePeriod"} or (config.since is None and config.until is None):
            counts = ", ".join(f"{reason} {count:,}" for reason, count in dropped.items())
            return f"No payment is left to search: all were left out ({counts}). Check the options."
        bounds = {"since": config.since, "until": config.until}
        period = " ".join(
            f"{word} {bound:.15g}" if isinstance(bound, float) else f"{word} {bound}"
            for word, bound in bounds.items()
            if bound is not None
        )
        return (
            f"The period is empty: there is no payment {period}. Check that payments still "
            "arrive, or widen the period."
        )
