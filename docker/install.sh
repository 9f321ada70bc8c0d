#!/bin/sh
# Installs the project in the current folder into a new virtual environment at $1.
set -eu
python3 -m venv "$1"
"$1/bin/pip" install --quiet --no-cache-dir --disable-pip-version-check --constraint constraints.txt .
