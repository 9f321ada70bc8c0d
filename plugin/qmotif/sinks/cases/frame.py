"""What all pages share: one HTML file that loads nothing, with all of the user's text escaped.

A page's template extends `frame.html`. The script reads the page's data, and fills `#view`.
"""

import base64
import hashlib
import re
from collections.abc import Mapping
from graphlib import TopologicalSorter
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from qmotif.config import Config
from qmotif.report.isolation import isolated
from qmotif.report.lines import counted
from qmotif.sinks.cases.packing import Data, packed
from qmotif.sinks.cases.register import Register
from qmotif.sinks.files import whole_file

_SECRET_OPTIONS = ("scheduler",)
"""Its address may hold a password."""
_IMPORTED = re.compile(r'from "\./(\w+\.js)";')
_MODULE_SYNTAX = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def write_html(
    template: str, path: Path, report: Any, data: Data, register: Register, **values: object
) -> None:
    """`report` has the run's `configuration`, `columns` and `warnings`, and may have `version`."""
    environment = Environment(
        loader=FunctionLoader(_text_of),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=StrictUndefined,
    )
    environment.filters |= {"count": "{:,}".format, "counted": counted, "options": options_in_words}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    script = _script()
    page = environment.get_template(template).render(
        report=report,
        version=getattr(report, "version", version("qmotif")),
        ids=register.ids,
        data=packed(data | {"accounts": register.details}),
        style=_text_of("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **values,
    )
    with whole_file(path) as stream:
        stream.write(page.encode(errors="replace"))


def options_in_words(configuration: Mapping[str, object]) -> str:
    """Those that differ from the defaults."""
    defaults = Config().model_dump(mode="json", by_alias=True)
    chosen = []
    for key, value in configuration.items():
        if value != defaults.get(key) and key not in _SECRET_OPTIONS:
            values = value if isinstance(value, list) else [value]
            chosen.append(f"{key}: {', '.join(isolated(str(one)) for one in values)}")
    return "; ".join(chosen) or "the defaults"


def _text_of(name: str) -> str:
    return (files(__package__) / name).read_text("utf-8")


def _script() -> str:
    """The modules as one, since a page can import no file. So their top-level names must differ."""
    names = sorted(file.name for file in (files(__package__) / "script").iterdir())
    modules = {name: _text_of(f"script/{name}") for name in names if name.endswith(".js")}
    imports = {name: _IMPORTED.findall(text) for name, text in modules.items()}
    ordered = (modules[name] for name in TopologicalSorter(imports).static_order())
    return _MODULE_SYNTAX.sub("", "\n".join(ordered)) + "\nstart();\n"
