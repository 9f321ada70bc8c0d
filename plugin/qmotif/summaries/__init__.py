"""The parts of a report in words, for the tasks' summaries."""

from qmotif.summaries.changes import on_changes
from qmotif.summaries.lines import Grid, Line, money, number, odds
from qmotif.summaries.reading import on_columns, on_reading
from qmotif.summaries.weights import on_storing, on_weights

__all__ = [
    "Grid",
    "Line",
    "money",
    "number",
    "odds",
    "on_changes",
    "on_columns",
    "on_reading",
    "on_storing",
    "on_weights",
]
