"""The names of typologies and scenarios, so that options can be read without their code."""

from typing import Literal

Typology = Literal[
    "cycle",
    "chain",
    "scatter-gather",
    "fan-out",
    "fan-in",
    "gather-scatter",
    "layers",
    "network",
    "group",
]
Scenario = Literal[
    "cycle",
    "chain",
    "peel-chain",
    "funnel",
    "scatter-gather",
    "layers",
    "structuring",
    "mixed",
    "sprawl",
    "fan-in",
    "fan-out",
    "gather-scatter",
    "group",
]
