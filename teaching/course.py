"""All lessons of one model."""

from itertools import chain
from typing import get_args

from benchmarks.labelled import CASES
from qmotif.models.saved import SavedModel
from quantum_core.flows.model import Effort, Model
from quantum_core.flows.names import Scenario
from quantum_core.runtime.runner import Runner
from teaching.lessons import lesson, tiny_lesson
from teaching.traffic import REAL

LESSONS = 300
"""For the links, and as many others for the bridges and rings."""


def taught(without=(), count=LESSONS, threads=None):
    """A model that has seen neither the real cases nor the real traffic named in `without`."""

    def lessons(course):
        seeds = [(course, number) for number in range(count)]
        return chain((lesson(seed, without) for seed in seeds), map(tiny_lesson, seeds[::2]))

    model = Model().fit(lessons(1), lessons(2), Effort(), seed=0, runner=Runner(threads))
    record = {
        "scenarios": get_args(Scenario),
        "cases": [name for name in CASES if name not in without],
        "traffic": [name for name in REAL if name not in without],
        "lessons": 3 * count,
    }
    return SavedModel.of(model, record)
