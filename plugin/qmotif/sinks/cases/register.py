"""The accounts of a page. Each is written once, and all else refers to it by its number."""

from typing import Any

import numpy as np

from qmotif.sinks.cases.boxes import Account
from qmotif.sinks.cases.packing import Data


class Register:
    def __init__(self) -> None:
        self._numbers = dict[Any, int]()
        self._names, self._owners = dict[Any, str](), dict[Any, str]()
        self._watched = set[Any]()

    def number(self, node: Any) -> int:
        """Only accounts whose number was asked for reach the page."""
        return self._numbers.setdefault(node, len(self._numbers))

    def name(self, node: Any, name: str | None) -> None:
        if name:
            self._names.setdefault(node, name)

    def describe(self, account: Account) -> None:
        self.name(account.node, account.name)
        if account.owner:
            self._owners.setdefault(account.node, account.owner)
        if account.watched:
            self._watched.add(account.node)

    @property
    def ids(self) -> list[str]:
        return [str(node) for node in self._numbers]

    @property
    def details(self) -> Data:
        keys = [_sort_key(text) for text in self.ids]
        return {
            "name": [self._names.get(node) for node in self._numbers],
            "owner": [self._owners.get(node) for node in self._numbers],
            "watched": [int(node in self._watched) for node in self._numbers],
            "place": np.argsort(sorted(range(len(keys)), key=keys.__getitem__)),
        }


def _sort_key(text: str) -> tuple[bool, int, str]:
    """Ids that are numbers come first, with 9 before 10."""
    is_number = text.isdecimal()
    return not is_number, len(text) * is_number, text.casefold()
