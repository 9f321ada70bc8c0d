"""Prints constraints that hold each dependency at its floor, for `make test-lowest`."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["plot"], *extras["dask"]):
    if ">=" in requirement:
        print(re.sub(r"\[.*\]|,.*", "", requirement).replace(">=", "=="))
