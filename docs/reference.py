"""The API reference, from the signatures and docstrings of what `qmotif` exports."""

import ast
import inspect
import re
import textwrap
from functools import cached_property
from importlib import import_module
from itertools import groupby, pairwise

import qmotif
from qmotif.config import Config
from qmotif.hints.signatures import OPTIONS_HEADING
from qmotif.registry import OPTIONS

HEAD = """\
# Python reference

<!-- Generated from the docstrings by `make generate`. -->

The [notebook](payments.ipynb) shows these functions at work. The examples that use `NEO4J_URI` need an empty Neo4j.
"""


def sections(docstring):
    """The text before the first heading under "", and each heading's text."""
    opening, *rest = re.split(r"^(\w+):\n", docstring, flags=re.MULTILINE)
    bodies = (textwrap.dedent(body).strip() for body in rest[1::2])
    return {"": opening.strip(), **dict(zip(rest[::2], bodies, strict=True))}


def parameters(text):
    """From the section Args."""
    return dict(line.split(": ", 1) for line in re.sub(r"\n +", " ", text).splitlines())


def table(header, rows):
    rows = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(' '.join(c.split()) for c in row)} |" for row in rows)


def described(value):
    for heading, text in sections(inspect.getdoc(value)).items():
        if heading == "Args":
            rows = [(f"`{name}`", meaning) for name, meaning in parameters(text).items()]
            yield table(["parameter", "meaning"], rows)
        elif heading == "Example":
            yield f"```pycon\n{text}\n```"
        elif f"{heading}:" == OPTIONS_HEADING:
            yield table(["group", "its options"], option_rows(value.__name__))
        else:
            yield f"**{heading}:** {text}" if heading else text


def option_rows(function):
    for group, names in groupby(OPTIONS[function], lambda name: Config.model_fields[name].title):
        yield f"[{group}](options.md#{group.lower()})", ", ".join(f"`{name}`" for name in names)


def call(function):
    """As it is written, with its options as `**options`, and without types."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    for node in ast.walk(definition.args):
        if isinstance(node, ast.arg):
            node.annotation = None
    arguments = re.sub(r"^self(, )?", "", ast.unparse(definition.args))
    return f"{definition.name}({arguments})", ast.unparse(definition.returns).strip("'")


def members(kind):
    """Those that have a docstring, with those of a base that only shares fields."""
    for base in kind.__bases__:
        if base.__name__.startswith("_"):
            yield from members(base)
    (definition,) = ast.parse(inspect.getsource(kind)).body
    for node, following in pairwise(definition.body):
        if isinstance(node, ast.AnnAssign) and isinstance(following, ast.Expr):
            yield node.target.id, following.value.value
    for name, value in vars(kind).items():
        if isinstance(value, property | cached_property) and value.__doc__:
            yield name, value.__doc__
        elif inspect.isfunction(value) and value.__doc__ and not name.startswith("_"):
            yield call(value)[0], value.__doc__


def reference_page():
    api = import_module("qmotif.api")
    offered = vars(api) | vars(import_module("qmotif.records"))
    functions = [value for name, value in offered.items() if name in qmotif.__all__]
    functions = list(filter(inspect.isfunction, functions))
    classes = [getattr(qmotif, name) for name in qmotif.__all__ if name[0].isupper()]
    index = [(f"[`{f.__name__}`](#{f.__name__})", f.__doc__.splitlines()[0]) for f in functions]
    blocks = [HEAD.strip(), table(["function", "what it gives or does"], index)]
    blocks += [api.__doc__.partition("\n\n")[2].strip(), "## Functions"]
    for function in functions:
        text, returned = call(function)
        link = f" → [`{returned}`](#{returned.lower()})" if returned in qmotif.__all__ else ""
        blocks += [f"### {function.__name__}", f"`qmotif.{text}`{link}", *described(function)]
    blocks.append("## Classes")
    for kind in classes:
        blocks += [f"### {kind.__name__}", *described(kind)]
        rows = [(f"`{name}`", text) for name, text in members(kind) if name[0] != "_"]
        if kind is Config:
            blocks.append("Its fields are the [options](options.md).")
        elif rows:
            blocks.append(table(["member", "meaning"], rows))
    return "\n\n".join(blocks) + "\n"
