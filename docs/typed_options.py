"""The source of `qmotif.hints.options`, from which editors and mypy learn each function's options."""

import subprocess
import sys
import textwrap
from collections import Counter, defaultdict

from pydantic.alias_generators import to_pascal

from qmotif.config import Config
from qmotif.hints.option_types import type_of
from qmotif.registry import OPTIONS

HEAD = '''\
"""Each function's options, for editors and type checkers.

Generated from config/ and registry.py by `make generate`.
"""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from os import PathLike
from typing import Any, Literal, TypedDict
'''


def shared_parts():
    """The options of one group that the same functions use, so that each is written once."""
    parts = defaultdict(list)
    for name, field in Config.model_fields.items():
        users = tuple(function for function, names in OPTIONS.items() if name in names)
        parts[field.title, users].append(name)
    per_group = Counter(group for group, _ in parts)
    for (group, users), names in parts.items():
        suffix = to_pascal(names[0]) if per_group[group] > 1 else ""
        yield f"_{group}{suffix}", users, names


def entry(name):
    field = Config.model_fields[name]
    has_default = field.default not in (None, ())
    text = f"{field.description} Default: {field.default!r}." if has_default else field.description
    lines = textwrap.wrap(f'"""{text}"""', 100, initial_indent=" " * 4, subsequent_indent=" " * 4)
    return "\n".join([f"    {name}: {type_of(name)}", *lines])


def options_module():
    parts = list(shared_parts())
    blocks = [HEAD]
    for part, _, names in parts:
        blocks += [f"class {part}(TypedDict, total=False):", *map(entry, names)]
    for function in OPTIONS:
        bases = ", ".join(part for part, users, _ in parts if function in users)
        blocks.append(f"class {function.title()}Options({bases}):")
        blocks.append(f'    """The options of `qmotif.{function}`."""')
    formatter = [sys.executable, "-m", "ruff", "format", "--line-length", "100", "-"]
    return subprocess.check_output(formatter, input="\n".join(blocks), encoding="utf-8")
