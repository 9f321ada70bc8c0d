"""Telling which property is the bank's own name for an account or a customer."""

from qmotif.database.connection import Row
from qmotif.sources.columns import words

_ENDINGS = ("number", "id", "no", "nr", "key")
_NOUNS = ("account", "acct", "customer", "client", "owner", "party")
_ALONE = ("id", "iban", "address", "number", "key", "uuid")


def key_among(candidates: Row) -> str | None:
    """`candidates` is the row of `read/key_candidates`.

    `id` comes first, since `load` writes it. Then come names such as `accountNumber`, best those
    made of the nodes' own label.
    """
    nouns = ["".join(words(label)) for label in sorted(candidates["labels"])] + list(_NOUNS)
    names = ["id", *(noun + ending for noun in nouns for ending in _ENDINGS), *_ALONE]
    spelled = {"".join(words(key)): key for key in candidates["keys"]}
    return next((spelled[name] for name in names if name in spelled), None)
