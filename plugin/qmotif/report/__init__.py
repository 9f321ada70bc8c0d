"""What all tasks report, as records and as text. JSON and Cypher spell the fields in camel case."""

from typing import TYPE_CHECKING

from qmotif.moved import forwarding

if not TYPE_CHECKING:
    __getattr__ = forwarding(__name__)
