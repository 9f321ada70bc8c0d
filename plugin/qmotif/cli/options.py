"""Flags made from the fields of the config, so that the two cannot drift apart."""

import inspect
from collections.abc import Callable, Collection, Sequence
from functools import cache, wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from qmotif.config import Config
from qmotif.hints.option_types import choices, default_of, is_list
from qmotif.registry import options_in

Command = Callable[..., None]

_FIRST = "Most used"
_OTHER_SOURCES = "a folder, a quoted glob, - for standard input, or a bolt:// address."
SourceArgument = Annotated[
    str,
    typer.Argument(metavar="SOURCE", help=f"A file, {_OTHER_SOURCES}"),
]
SourcesArgument = Annotated[
    list[str],
    typer.Argument(metavar="SOURCE...", help=f"One or more files, {_OTHER_SOURCES}"),
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", help="Write here, not to standard output.")
]
ReportOption = Annotated[Path | None, typer.Option(help="Write the report here, as JSON.")]


def with_options(
    *groups: str, first: Sequence[str] = (), unlisted: Collection[str] = ()
) -> Callable[[Command], Command]:
    """Give a command a flag for each option in these groups, or named here, as its `options`.

    Its help shows `first`, and then the groups in the order in which they are given.
    """

    def decorate(command: Command) -> Command:
        shown = options_in(groups, command.__name__)
        taken = options_in([*groups, *unlisted], command.__name__)
        fields = [*first, *_by_group([name for name in taken if name not in first], groups)]

        @wraps(command)
        def wrapper(**arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in fields}
            command(**arguments, options={k: v for k, v in given.items() if v not in (None, [])})

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        parameters = [*own, *(_flag(name, name in first, name not in shown) for name in fields)]
        wrapper.__dict__["__signature__"] = inspect.Signature(parameters)
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate


def _by_group(names: list[str], groups: Sequence[str]) -> list[str]:
    """A group stands where it, or its first option, is named."""
    title = {name: field.title for name, field in Config.model_fields.items()}
    order = [title.get(group, group) for group in groups]
    return sorted(names, key=lambda name: [*order, title[name]].index(title[name]))


def parameter(name: str, annotation: object, default: object = None) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


@cache
def _flag(name: str, is_first: bool, hidden: bool) -> inspect.Parameter:
    """Values stay text here. The config validates them, in the same words for every front end."""
    field = Config.model_fields[name]
    flag = "--" + name.replace("_", "-")
    repeated = is_list(field.annotation) and name != "anchors"  # Those are one text, as in a,b.
    kind: object = list[str] | None if repeated else str | None
    flags = [flag, "-k"] if name == "k" else [flag]
    text = str(field.description)
    if field.annotation in (bool, bool | None):
        kind = bool | None
        flags = [flag if field.default is False else f"{flag}/--no-{flag[2:]}"]
    else:
        values = list(choices(field.annotation))
        text += f" One of: {', '.join(values)}." if values else ""
        text += f" Default: {default_of(name)}." if default_of(name) else ""
    option = typer.Option(
        *flags,
        help=text,
        rich_help_panel=_FIRST if is_first else field.title,
        show_default=False,
        metavar="",
        hidden=hidden,
    )
    return parameter(name, Annotated[kind, option])
