"""One HTML file that loads nothing, and in which all of the user's text is escaped."""

import base64
import hashlib
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from qmotif.config import Config
from qmotif.evidence import Ring
from qmotif.report import RingsReport
from qmotif.sinks.cases.drawing import WIDTH, picture_of, timeline_of
from qmotif.sinks.files import whole_file
from qmotif.summaries import money
from qmotif.times import Scale


def write_page(
    rings: list[Ring], report: RingsReport, source: str, scale: Scale, path: Path
) -> None:
    template, style, script = (
        (files(__package__) / f"page.{kind}").read_text("utf-8") for kind in ("html", "css", "js")
    )
    environment = Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=StrictUndefined
    )
    environment.filters |= {"money": money, "count": "{:,}".format, "odds": _odds}
    defaults = Config().model_dump(mode="json", by_alias=True)
    options = {k: v for k, v in report.configuration.items() if v != defaults[k]}
    page = environment.from_string(template).render(
        rings=rings,
        report=report,
        source=source,
        scale=scale,
        options=options,
        version=version("qmotif"),
        width=WIDTH,
        picture_of=picture_of,
        timeline_of=timeline_of,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with whole_file(path) as stream:
        stream.write(page.encode(errors="replace"))


def _odds(expected: float) -> str:
    """Far below one, only the power of ten means anything."""
    return f"{expected:.2g}" if expected >= 0.001 else f"{expected:.0e}".replace("e-0", "e-")
