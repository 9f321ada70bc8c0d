"""Shows a function's options to `help()` and to notebooks. Type checkers read `options.py`."""

import inspect
import textwrap
from collections.abc import Callable
from itertools import groupby
from typing import Any, TypeVar

from qmotif.config import Config
from qmotif.hints.option_types import type_of
from qmotif.registry import OPTIONS

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS_HEADING = "Options:"
_WIDTH = 92


def showing_options(function: Function) -> Function:
    """Adds the function's options to its signature and its docstring. Calls are not touched."""
    names = OPTIONS[function.__name__]
    signature = inspect.signature(function)
    *own, others = signature.parameters.values()
    parameters = [*own, *map(_parameter, names), others.replace(annotation=Any)]
    function.__dict__["__signature__"] = signature.replace(parameters=parameters)
    function.__doc__ = f"{inspect.getdoc(function) or ''}\n\n{_described(names)}"
    return function


def _parameter(name: str) -> inspect.Parameter:
    default = Config.model_fields[name].default
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=type_of(name))


def _described(names: list[str]) -> str:
    lines = [OPTIONS_HEADING]
    for group, members in groupby(names, lambda name: Config.model_fields[name].title):
        lines.append(f"    {group}")
        for name in members:
            text = f"{name}: {Config.model_fields[name].description}"
            lines += textwrap.wrap(text, _WIDTH, initial_indent=" " * 8, subsequent_indent=" " * 12)
    return "\n".join(lines)
