"""Teaches the built-in model anew, from the payments in QMOTIF_DATA. The seeds are fixed."""

from importlib.resources import files
from pathlib import Path

from qmotif.models.saved import BUILT_IN
from teaching.course import taught

Path(str(files("qmotif.models") / BUILT_IN)).write_text(taught().text(), "utf-8")
