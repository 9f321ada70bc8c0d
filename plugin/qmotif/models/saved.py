"""A model as JSON: data alone, with a format version and a checksum. docs/learning.md has the format."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from qmotif.models.recipe import Recipe
from quantum_core.errors import InputError
from quantum_core.flows.model import Model
from quantum_core.learning.scorer import Scorer

KIND = "qmotif model"
FORMAT = 1
"""It rises whenever a feature changes its meaning, so that no old model is fed a new one."""
BUILT_IN = "built-in.json"
_CHECKSUM_DIGITS = 16


@dataclass(frozen=True, eq=False)
class SavedModel:
    content: Mapping[str, Any]
    """All of the file but its checksum."""

    @classmethod
    def of(cls, rings: Model, taught: Mapping[str, object], **more: object) -> "SavedModel":
        """`taught` says what on."""
        head = {"kind": KIND, "format": FORMAT, "release": version("qmotif"), "taught": taught}
        return cls(json.loads(json.dumps({**head, **more, "rings": rings.save()})))

    @classmethod
    def learned(
        cls, rings: Model, base: Model, scorer: Scorer, recipe: Recipe, taught: Mapping[str, object]
    ) -> "SavedModel":
        """`rings` is `base` taught further."""
        return cls.of(
            rings, taught, recipe=recipe.model_dump(), base=base.sizes(), scorer=scorer.save()
        )

    @classmethod
    def parse(cls, text: str | bytes, name: str) -> "SavedModel":
        advice = "Restore it from a copy, or make it again with `qmotif learn`."
        try:
            content = json.loads(text)
        except (ValueError, RecursionError):
            raise InputError(f"The model {name} is no JSON, or is cut short. {advice}") from None
        if not isinstance(content, dict) or content.get("kind") != KIND:
            raise InputError(f"{name} is no model of qmotif. `qmotif learn` makes one.")
        if content.get("format") != FORMAT:
            raise InputError(
                f"The model {name} has format {content.get('format')}, and this release reads "
                f"format {FORMAT}. Upgrade qmotif."
            )
        checksum = content.pop("checksum", None)
        saved = cls(content)
        if checksum != saved.checksum:
            raise InputError(f"The model {name} was changed: its checksum does not match. {advice}")
        try:
            _ = saved.base, saved.scorer, saved.recipe, saved.content["taught"]["cases"]
        except (ValueError, TypeError, LookupError, RecursionError) as error:
            raise InputError(f"The model {name} is damaged ({error}). {advice}") from None
        return saved

    @cached_property
    def rings(self) -> Model:
        return Model.load(self.content["rings"])

    @cached_property
    def base(self) -> Model:
        """The model that it began from. The scorer's features come from that one's rings."""
        return self.rings.as_it_was(self.content["base"]) if "base" in self.content else self.rings

    @cached_property
    def scorer(self) -> Scorer | None:
        return Scorer.load(self.content["scorer"]) if "scorer" in self.content else None

    @cached_property
    def recipe(self) -> Recipe | None:
        return Recipe(**self.content["recipe"]) if "scorer" in self.content else None

    @cached_property
    def checksum(self) -> str:
        """Of its values, so that other spacing or line ends change nothing."""
        plain = json.dumps(self.content, sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(plain.encode()).hexdigest()[:_CHECKSUM_DIGITS]

    def text(self) -> str:
        """An entry a line, and a tree a line."""
        return _spelled({"checksum": self.checksum, **self.content}, 0) + "\n"


def _spelled(value: object, depth: int, key: str = "") -> str:
    indent = "\n" + " " * (depth + 1)
    if isinstance(value, dict) and value:
        entries = (f"{json.dumps(k)}: {_spelled(v, depth + 1, k)}" for k, v in value.items())
        return "{" + indent + f",{indent}".join(entries) + indent[:-1] + "}"
    if key == "trees" and isinstance(value, list):
        trees = (json.dumps(tree, separators=(",", ":")) for tree in value)
        return "[" + indent + f",{indent}".join(trees) + indent[:-1] + "]"
    return json.dumps(value)


@cache
def built_in() -> SavedModel:
    return SavedModel.parse((files(__package__) / BUILT_IN).read_bytes(), BUILT_IN)
