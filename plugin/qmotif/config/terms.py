"""The motifs and the rules that a config asks for."""

from qmotif.config import Config
from qmotif.config.times import window_length
from quantum_core.motifs.catalogue import get_term
from quantum_core.motifs.motif import Term
from quantum_core.motifs.rules import Rules


def terms_of(config: Config) -> list[Term]:
    return [get_term(text, config.anchors, config.match) for text in config.motif]


def rules_of(config: Config) -> Rules:
    window = None if config.window is None else window_length(config.window, config.time_unit)
    return Rules(window, config.ordered, config.weighting, config.window_amounts)


def describe(terms: list[Term]) -> str:
    return " + ".join(motif.name if c == 1 else f"{c:g}*{motif.name}" for c, motif in terms)


def enrichment_name(config: Config, rings: bool = False) -> str:
    return config.name or ("rings" if rings else describe(terms_of(config)))
