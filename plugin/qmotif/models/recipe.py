"""Which features to make. A learned model keeps its recipe, so that it is fed what it was taught."""

from typing import Any, Literal, Self

from qmotif.config import Config
from qmotif.config.times import window_length
from qmotif.report.parts import Record
from qmotif.sources.network import Network
from quantum_core.errors import InputError

_DAYS = (1, 7, 30)
"""A day, a week and a month: the default windows."""
_OF_MOTIFS = (
    "motif anchors match weighting ordered method backend epsilon delta estimator random_seed"
).split()


class Recipe(Record):
    per: Literal["payment", "account"]
    past_only: bool
    windows: dict[str, float]
    """By the name that ends their columns. In seconds, or else in the source's units of time."""
    in_seconds: bool
    has_times: bool
    has_amounts: bool
    motifs: dict[str, Any] = {}
    """The options for the catalogue's columns. Empty if there are none."""

    @classmethod
    def of(cls, config: Config, network: Network) -> Self:
        graph, per_second = network.graph, network.scale.per_second
        per = config.per or ("account" if config.labels_file else "payment")
        if config.past_only and per == "account":
            raise InputError(
                "An account has no time of its own, so pastOnly is for payments. To see accounts "
                "as they were at some time, set until (--until)."
            )
        if config.past_only and graph.times is None:
            raise InputError("pastOnly needs timeProperty (--time-property): where times are.")
        defaults = [f"{days}d" if per_second else float(days) for days in _DAYS]
        windows = {}
        for window in config.windows or defaults:
            if isinstance(window, str):
                windows["".join(window.split())] = window_length(
                    window, "seconds" if per_second else config.time_unit
                )
            else:
                windows[f"{window:g}"] = window / (per_second or 1)
        if not all(windows.values()):
            raise InputError("A window of no length holds nothing. Leave it out of windows.")
        options = config.model_dump(mode="json", include=set(_OF_MOTIFS), exclude_defaults=True)
        return cls(
            per=per,
            past_only=config.past_only,
            windows=windows,
            in_seconds=per_second is not None,
            has_times=graph.times is not None,
            has_amounts=graph.amounts is not None,
            motifs=options | {"motif": list(config.motif)}
            if "motif" in config.model_fields_set
            else {},
        )

    def require(self, network: Network) -> None:
        """That these payments have what the model was taught on."""
        graph = network.graph
        if self.has_amounts and graph.amounts is None:
            raise InputError(
                "The model was taught on amounts, and these payments have none. Say where they are "
                "with weightProperty (--weight-property)."
            )
        if self.has_times and graph.times is None:
            raise InputError(
                "The model was taught on times, and these payments have none. Say where they are "
                "with timeProperty (--time-property)."
            )
        if self.has_times and self.in_seconds != (network.scale.per_second is not None):
            taught, advice = (
                ("dates, and these times are bare numbers", "Say what they count with timeUnit")
                if self.in_seconds
                else (
                    "bare numbers as times, and these have a unit",
                    "Teach it again with timeUnit",
                )
            )
            raise InputError(f"The model was taught on {taught}. {advice} (--time-unit).")
