"""`make generate` rewrites the files that follow from the config, the tasks and the docstrings."""

from itertools import groupby
from pathlib import Path

from docs.features_page import features_page
from docs.reference import reference_page
from docs.typed_options import options_module
from qmotif.config import LOCAL_GROUPS, Config, job_keys
from qmotif.database.cypher import query
from qmotif.hints.option_types import choices, default_of
from qmotif.registry import JOBS

INTRODUCTION = """\
# Options

<!-- Generated from plugin/qmotif/config by `make generate`. -->

One set of options serves every front end: `nodeKey` in Cypher and JSON, `node_key` in Python, and
`--node-key` on the command line. An unknown key is an error that suggests the nearest one. A list
is a repeated flag on the command line. A command's `--help`, and `help()` on a Python function, list
the options that it uses. The [glossary](glossary.md) defines the words.
"""


def options_page():
    lines = [INTRODUCTION]
    for group, fields in groupby(Config.model_fields.items(), lambda item: item[1].title):
        lines += [f"## {group}", ""]
        if group in LOCAL_GROUPS:
            lines += [
                "Not for procedures and schedules: a stored job holds no path or address.",
                "",
            ]
        lines += ["| option | default | meaning |", "| --- | --- | --- |"]
        for name, field in fields:
            values = ", ".join(f"`{value}`" for value in choices(field.annotation))
            default = "false" if field.default is False else default_of(name)
            meaning = f"{field.description} One of {values}." if values else field.description
            lines.append(f"| `{field.alias}` | {default and f'`{default}`'} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


GENERATED = {
    # First, since the functions that the reference describes import it.
    "plugin/qmotif/hints/options.py": options_module,
    "docs/options.md": options_page,
    "docs/features.md": features_page,
    "docs/reference.md": reference_page,
    "plugin/procedures/src/main/resources/qmotif/options.txt": lambda: "\n".join([*job_keys(), ""]),
    "plugin/procedures/src/main/resources/qmotif/tasks.txt": lambda: "".join(
        f"{job}\n" for job, task in JOBS.items() if task.nodes == "none"
    ),
    "plugin/procedures/src/main/resources/qmotif/review.cypher": lambda: query("rings/review"),
}

if __name__ == "__main__":
    for path, make in GENERATED.items():
        Path(path).write_text(make(), "utf-8")
