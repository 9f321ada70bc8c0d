"""The accounts where money stops: those that the user names, and those that the payments show."""

from pathlib import Path

import numpy as np
import polars as pl

from qmotif.config import Config
from qmotif.report.parts import Service
from qmotif.sources.network import Network
from qmotif.sources.spellings import spelling_free
from qmotif.sources.table import as_text
from quantum_core.errors import InputError
from quantum_core.flows.ledger import Ledger
from quantum_core.flows.services import find_services
from quantum_core.runtime.arrays import Array

NAMED = "You named it."
LABELLED = "It has the label {label}."
NO_ACCOUNT = "Its id stands for no account."
_EXAMPLES = 3


class Services:
    def __init__(self, config: Config, network: Network, ledger: Ledger | None) -> None:
        self._network = network
        named, self._unknown = _find(named_services(config), network, config)
        self.why = find_services(ledger) if ledger and config.detect_services else {}
        """By account."""
        self.why |= dict.fromkeys(network.placeholders.tolist(), NO_ACCOUNT)
        for label in _labels(config, network):
            labelled = np.flatnonzero(network.graph.labels[label]).tolist()
            self.why |= dict.fromkeys(labelled, LABELLED.format(label=label))
        self.why |= dict.fromkeys(named.tolist(), NAMED)

    @property
    def stops(self) -> Array:
        """Marks them among all accounts."""
        stops = np.zeros(self._network.graph.size, bool)
        stops[list(self.why)] = True
        return stops

    def listed(self) -> list[Service]:
        names = self._network.names.gather(list(self.why)).to_list()
        return [Service(node=n, why=why) for n, why in zip(names, self.why.values(), strict=True)]

    def warnings(self) -> list[str]:
        return unknown_services(self._unknown)


def unknown_services(ids: list[str]) -> list[str]:
    """The warning, if some named ones are no account."""
    if not ids:
        return []
    examples = ", ".join(map(repr, ids[:_EXAMPLES]))
    return [
        f"Named services that are in no payment read: {len(ids):,}, such as {examples}. Check "
        "their ids."
    ]


def named_services(config: Config) -> list[str]:
    """The ids in `services` and in `servicesFile`."""
    ids = [str(name) for name in config.services]
    if config.services_file is not None:
        try:
            text = Path(config.services_file).read_text(encoding="utf-8-sig")
        except (OSError, UnicodeDecodeError) as error:
            cause = error.strerror if isinstance(error, OSError) else "It is not UTF-8"
            raise InputError(
                f"Cannot read servicesFile {config.services_file}: {cause}. "
                "Give a text file with an id a line."
            ) from None
        ids += [line.strip() for line in text.splitlines() if line.strip()]
    return list(dict.fromkeys(ids))


def _find(ids: list[str], network: Network, config: Config) -> tuple[Array, list[str]]:
    """The accounts with these ids, and the ids that none has."""
    if not ids:
        return np.empty(0, int), []
    known = spelling_free(as_text(network.names), config.ignore_case)
    wanted = spelling_free(pl.Series(ids, dtype=pl.String), config.ignore_case)
    unknown = pl.Series(ids).filter(~wanted.is_in(known.implode()))
    return known.is_in(wanted.implode()).arg_true().to_numpy(), unknown.to_list()


def _labels(config: Config, network: Network) -> list[str]:
    """`A,B` is two labels, unless one is called just that."""
    present = network.graph.labels
    labels = [
        part
        for label in config.service_labels
        for part in ([label] if label in present else label.split(","))
    ]
    for label in labels:
        if label not in present:
            raise InputError(
                f"No node has the label {label!r} for serviceLabels. In a file, labels come from "
                "sourceLabelColumn and targetLabelColumn."
            )
    return labels
