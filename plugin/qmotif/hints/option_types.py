"""What the config says of an option, in the words that help, docs and type hints use."""

from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from qmotif.config import Accepts, Config


def choices(annotation: object) -> Iterator[str]:
    for argument in get_args(annotation):
        yield from [argument] if get_origin(annotation) is Literal else choices(argument)


def is_list(annotation: object) -> bool:
    return get_origin(annotation) in (tuple, dict) or any(map(is_list, get_args(annotation)))


def default_of(name: str) -> str:
    """As it is typed in a shell. Empty for a default of nothing, off or zero."""
    default = Config.model_fields[name].default
    return ", ".join(default) if isinstance(default, tuple) else str(default or "").lower()


def type_of(name: str) -> str:
    """The source text of the option's type for a Python caller. None stands for the default."""
    field = Config.model_fields[name]
    accepted = _accepted(field.annotation, field.metadata)
    return accepted if accepted == "Any" else f"{accepted} | None"


def _accepted(annotation: Any, marks: list[object] | None = None) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if stated := [mark.text for mark in marks or () if isinstance(mark, Accepts)]:
        return stated[-1]
    if origin is Annotated:
        return _accepted(arguments[0], list(arguments[1:]))
    if origin in (Union, UnionType):
        return " | ".join(_accepted(part) for part in arguments if part is not NoneType)
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, arguments))}]"
    if origin is tuple:  # Every list may also be given as its one entry.
        entry = _accepted(arguments[0])
        return f"{entry} | Iterable[{entry}]"
    return str(annotation.__name__)
