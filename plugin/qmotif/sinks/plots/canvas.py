"""Making and saving figures, with no window and no global state."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qmotif.sinks.files import whole_file
from quantum_core.errors import InputError

COLOURS = (
    "#2b6cb0 #dd6b20 #2f855a #c53030 #6b46c1 #b7791f #d53f8c #00a3c4 #718096 #7b9e19 #7b341e "
    "#5a67d8"
).split()


def check_picture(path: Path | None) -> None:
    if path is None:
        return
    if path.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"Cannot draw to {str(path)!r}. Name a .png or .svg file.")
    if find_spec("matplotlib") is None:
        raise InputError("Plots need Matplotlib. In the project's folder: pip install '.[plot]'")


@contextmanager
def canvas(path: Path, width: float, height: float) -> Iterator[Any]:
    check_picture(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # Names are text, also with dollar signs in them.
    style: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
    with rc_context(style):
        figure = Figure((width, height), layout="constrained")
        yield figure
        save(figure, path)


def save(figure: Any, path: Path, **options: object) -> None:
    with whole_file(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=120, **options)


def plain_log_ticks(*axes: Any) -> None:
    from matplotlib.ticker import NullFormatter

    for axis in axes:
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
