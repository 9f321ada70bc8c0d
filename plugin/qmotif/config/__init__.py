"""The options. One model serves the command line, Cypher maps, JSON and Python."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

from pydantic import ValidationError, model_validator
from pydantic.alias_generators import to_camel

from qmotif.config.database import Bank, BankFiles, Graph, Writing
from qmotif.config.kinds import Accepts, Objective
from qmotif.config.learning import Features, Learning, LearningFiles
from qmotif.config.limits import Limits
from qmotif.config.motifs import Clustering, Method, Motif
from qmotif.config.reading import Files, Payments, Statements
from qmotif.config.rings import Backtests, CaseFiles, Rings, Services
from qmotif.config.tracing import Tracing
from qmotif.moved import forwarding
from quantum_core.errors import InputError, suggest

__all__ = ["LOCAL_GROUPS", "Accepts", "Config", "job_keys"]
if not TYPE_CHECKING:
    __getattr__ = forwarding(__name__)

LOCAL_GROUPS = ("Files", "Machines")
"""Their options name things outside the database, so a stored job cannot hold them."""


# Pydantic lists the fields of the last base first.
class Config(
    LearningFiles,
    CaseFiles,
    BankFiles,
    Files,
    Limits,
    Writing,
    Statements,
    Graph,
    Payments,
    Tracing,
    Bank,
    Learning,
    Features,
    Backtests,
    Services,
    Rings,
    Clustering,
    Method,
    Motif,
):
    """All options. One is `node_key` in Python, `nodeKey` in Cypher and JSON, and `--node-key` in a shell."""

    @classmethod
    def of(cls, options: Mapping[str, object]) -> Self:
        """Validate options in either spelling. A None stands for the default."""
        known = {field.alias or name for name, field in cls.model_fields.items()}
        for key in options:
            if key not in known and key not in cls.model_fields:
                spelling = cls.model_fields if "_" in key else sorted(known)
                raise InputError(f"Unknown option {key[:100]!r}. {suggest(key, spelling)}")
        try:
            return cls.model_validate({k: v for k, v in options.items() if v is not None})
        except ValidationError as error:
            problem = error.errors()[0]
            reason = problem["msg"].removeprefix("Value error, ")
            if not problem["loc"]:
                raise InputError(reason) from None
            key = to_camel(str(problem["loc"][0]))
            given = repr(problem["input"])[:100]
            raise InputError(
                f"The option {key} cannot be {given}: {reason[0].lower()}{reason[1:]}."
            ) from None

    @property
    def amount_property(self) -> str | None:
        needed = self.weighting != "count" or self.min_amount is not None
        return self.weight_property or ("weight" if needed else None)

    @property
    def chosen_objective(self) -> Objective:
        return self.objective or (
            "ratio-cut" if self.method == "quantum-spectral" else "conductance"
        )

    def require_no_times(self) -> None:
        """For a run that has no times to go by."""
        for key in ("window", "ordered", "since", "until"):
            if getattr(self, key) is not None and getattr(self, key) is not False:
                raise InputError(f"{key} needs timeProperty (--time-property): where times are.")

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.payment_from or self.payment_to) and self.payment_label is None:
            raise ValueError("paymentFrom and paymentTo need paymentLabel (--payment-label).")
        if (self.debit_column is None) != (self.credit_column is None):
            raise ValueError("debitColumn and creditColumn go together. Name both.")
        if self.window_amounts and (
            self.window is None or self.weighting == "count" or self.method != "exact"
        ):
            raise ValueError("windowAmounts needs window, weighting and the method exact.")
        if self.resolution and (self.k or self.objective not in ("modularity", "density")):
            raise ValueError("resolution needs the objective modularity or density, and no k.")
        if self.objective in ("sweep", "motif-sweep") and self.k not in (None, 2):
            raise ValueError(
                f"The objective {self.objective} cuts in two. Leave k out, or use conductance."
            )
        return self


def job_keys() -> list[str]:
    """The options that a stored job may hold."""
    fields = Config.model_fields.values()
    return sorted(str(field.alias) for field in fields if field.title not in LOCAL_GROUPS)
