"""What a program can rely on, as a set of lines. `python -m tests.released.surface` prints them.

The procedures are read from the server at `NEO4J_URI`.
"""

import inspect
import os
from importlib import import_module

import neo4j
import typer
from pydantic import BaseModel

import qmotif
from qmotif.cli.app import app
from qmotif.hints.option_types import choices
from qmotif.local.synthetic import town_payments

MODULES = """
    algorithms.likelihood algorithms.motif_count algorithms.motif_grover
    algorithms.phase_estimation algorithms.search algorithms.setup algorithms.spanner
    algorithms.sparsifier backends.circuits circuits.match clustering.laplacian
    clustering.partition clustering.quality cost.comparison exact.instances experiments.graphs
    motif_graph motifs.motif motifs.walks graph runner errors
    graphs.graph graphs.motif_graph runtime.runner
""".split()
"""Of `quantum_core`: those that the docs name, and those that hold their arguments' types."""
RING = [("a", "b"), ("b", "c"), ("c", "a")]


def signature(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = position if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "keyword"
        plain = isinstance(parameter.default, str | int | float | None)
        default = f" = {parameter.default!r}" if plain else ""
        yield f"{name}({place}: {parameter.name}{default})"


def attributes(name, value):
    """The public names of a result, and of the records inside it."""
    if isinstance(value, list):
        yield from attributes(f"{name}[]", value[0]) if value else ()
    elif isinstance(value, BaseModel):
        for key, field in type(value).model_fields.items():
            yield f"{name}.{key} as {field.alias}"
            yield from attributes(f"{name}.{key}", getattr(value, key))
    if hasattr(value, "to_frame"):
        yield from leading_columns(f"{name}.to_frame()", value.to_frame())
        yield from (f"{name}.{key}" for key in dir(value) if _is_own(key))


def leading_columns(name, frame):
    """A later release may add some at the end."""
    yield from (f"{name}: {','.join(frame.columns[: n + 1])}" for n in range(frame.width))


def _is_own(key):
    return not key.startswith("_") and not hasattr(BaseModel, key)


def python():
    for name in qmotif.__all__:
        yield f"qmotif.{name}"
        if inspect.isfunction(function := getattr(qmotif, name)):
            yield from signature(f"qmotif.{name}", function)
    spectral = {"method": "quantum-spectral", "backend": "emulator"}
    clusters = qmotif.cluster(RING, **spectral)
    results = {
        "weights": qmotif.weights(RING),
        "cluster": clusters,
        "report": clusters.report,
        "estimate": qmotif.estimate(RING),
        "explain": qmotif.explain(RING, "a", "b"),
        "around": qmotif.around(RING, ["a"]),
        "profile": qmotif.profile(RING, motif="edge"),
    }
    found, counted = qmotif.rings(town_payments(people=300)[0], top=1), qmotif.counts(RING)
    results |= {"rings": found, "rings.rings": found.rings, "rings.report": found.report}
    results |= {"counts": counted, "counts.report": counted.report}
    yield from leading_columns("result of rings.payments_frame()", found.payments_frame())
    for name, result in results.items():
        yield from attributes(f"result of {name}", result)


def modules():
    for name in MODULES:
        module = import_module(f"quantum_core.{name}")
        listed = getattr(module, "__all__", ())
        for key, value in vars(module).items():
            is_own = getattr(value, "__module__", None) == module.__name__ or key in listed
            if is_own and key[0] != "_" and (inspect.isclass(value) or inspect.isfunction(value)):
                yield f"{module.__name__}.{key}"


def options():
    for name, field in qmotif.Config.model_fields.items():
        yield f"option {name} as {field.alias} = {field.default!r}"
        yield from (f"option {name} may be {value}" for value in choices(field.annotation))


def commands(command=None, name="qmotif"):
    command = command or typer.main.get_command(app)
    yield f"command {name}"
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    counts = [argument.nargs for argument in arguments]
    yield f"command {name} takes {counts}"
    yield f"command {name} takes {list(map(abs, counts))}"  # -1 is any number, and so also one.
    for parameter in command.params:
        if parameter not in arguments:
            yield from (f"command {name} {flag}" for flag in parameter.opts)
            yield from (f"command {name} {flag}" for flag in parameter.secondary_opts)
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def procedures(driver):
    listing = "SHOW PROCEDURES YIELD * WHERE name STARTS WITH 'qmotif.'"
    for row in driver.execute_query(listing).records:
        arguments = [(a["name"], a["type"], "default" in a) for a in row["argumentDescription"]]
        # Whoever may call a procedure that writes may call one that reads.
        for mode in {row["mode"], "WRITE"}:
            yield f"procedure {row['name']} {mode} {arguments}"
        for position, column in enumerate(row["returnDescription"]):
            yield f"procedure {row['name']} yields {position}: {column['name']} {column['type']}"
    loaded, cleaned = qmotif.load(RING, driver), qmotif.clean("none", driver)
    yield from (f"result of load[{i}] as {key}" for i, key in enumerate(loaded._fields))
    yield from (f"result of clean.{key}" for key in vars(cleaned))


def surface(driver):
    return {*python(), *modules(), *options(), *commands(), *procedures(driver)}


if __name__ == "__main__":
    auth = ("neo4j", os.environ["NEO4J_PASSWORD"])
    with neo4j.GraphDatabase.driver(os.environ["NEO4J_URI"], auth=auth) as driver:
        print(*sorted(surface(driver)), sep="\n")
