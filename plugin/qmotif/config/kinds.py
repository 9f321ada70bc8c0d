"""The kinds of value that options take, and what every group of options shares."""

import os
from dataclasses import dataclass
from numbers import Integral
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.alias_generators import to_camel

from qmotif.config.times import check_moment, check_window


@dataclass(frozen=True)
class Accepts:
    """The type that Python callers are shown, where a validator takes more than the field holds."""

    text: str


def listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def listed_files(value: object) -> object:
    return [value] if isinstance(value, str | os.PathLike) else value


def _listed_ids(value: object) -> object:
    return [value] if isinstance(value, str | Integral) else value


def comma_separated(value: object) -> object:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


def all_parts(value: object) -> object:
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list | tuple):
        return value
    return [part.strip() for text in texts for part in str(text).split(",")]


def _text(value: object) -> object:
    return str(value) if isinstance(value, Integral | os.PathLike) else value


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value


def _rates(value: object) -> object:
    """`EUR=1.08`, several of those, or a mapping."""
    if not isinstance(value, str | list | tuple):
        return value
    entries = [value] if isinstance(value, str) else map(str, value)
    pairs = [pair.rpartition("=") for entry in entries for pair in entry.split(",")]
    if not all(currency.strip() for currency, _, _ in pairs):
        raise ValueError("give each as a currency and a number, such as EUR=1.08")
    return {currency.strip(): rate for currency, _, rate in pairs}


def known_backend(value: object) -> object:
    if isinstance(value, str) and value not in ("aer", "aer-gates", "sparse-gates", "emulator"):
        raise ValueError("choose aer, aer-gates, sparse-gates or emulator")
    return value


Name = Annotated[str, Field(min_length=1, max_length=2000, pattern=r"^[^\x00]*$")]
Names = Annotated[tuple[Name, ...], BeforeValidator(listed), Field(max_length=1000)]
Column = Annotated[Name, BeforeValidator(_text), Accepts("str | int")]
File = Annotated[Name, BeforeValidator(_text), Accepts("str | PathLike[str]")]
Ids = Annotated[tuple[Column, ...], BeforeValidator(_listed_ids), Field(max_length=100_000)]
Count = Annotated[int, BeforeValidator(_number), Field(ge=1, lt=2**63)]
Share = Annotated[float, Field(gt=0, lt=1)]
Amount = Annotated[float, BeforeValidator(_number), Field(ge=0, allow_inf_nan=False)]
Positive = Annotated[float, BeforeValidator(_number), Field(gt=0, allow_inf_nan=False)]
Objective = Literal["modularity", "density", "conductance", "ratio-cut", "sweep", "motif-sweep"]
Moment = Annotated[float | str, BeforeValidator(check_moment), Accepts("float | str | date")]
Window = Annotated[float | str, BeforeValidator(check_window), Accepts("float | str | timedelta")]
Rates = Annotated[
    dict[Name, Positive],
    BeforeValidator(_rates),
    Accepts("Mapping[str, float] | str | list[str]"),
]


def option(group: str, default: object, description: str, **limits: Any) -> Any:
    return Field(default, title=group, description=description, **limits)


class Group(BaseModel):
    """Options that govern one thing."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", alias_generator=to_camel, validate_by_name=True
    )
