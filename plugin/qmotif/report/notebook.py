"""Results as HTML tables, which Jupyter shows. All that they hold is escaped, so it stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

_MOST_ROWS = 20
"""About a screen. `to_frame()` has them all."""
_IN_CENTS = (10, 1e15)
"""Numbers in this range are shown to the cent, and others to four digits."""
_ID_COLUMNS = ("node", "source", "target")
"""An id may be a number, and is never rounded."""


def html_table(title: str, frame: "pl.DataFrame", warnings: Iterable[str] = ()) -> str:
    shown = frame.head(_MOST_ROWS)
    head = "".join(f"<th>{escape(name)}</th>" for name in shown.columns)
    body = "".join(_row(shown.columns, row) for row in shown.rows())
    notes = [f"Warning: {warning}" for warning in warnings]
    if len(shown) < len(frame):
        notes.insert(0, f"The first {len(shown)} of {len(frame):,} rows.")
    # Without these classes, Jupyter would set the text between two dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(title)}</p>'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
    )


def _row(columns: Sequence[str], cells: Sequence[object]) -> str:
    return f"<tr>{''.join(map(_cell, columns, cells))}</tr>"


def _cell(column: str, value: object) -> str:
    if isinstance(value, float) and column not in _ID_COLUMNS:
        least, most = _IN_CENTS
        return f"<td>{value:,.2f}</td>" if least <= abs(value) < most else f"<td>{value:.4g}</td>"
    side = "left" if isinstance(value, str) else "right"
    return f'<td style="text-align: {side}">{"" if value is None else escape(str(value))}</td>'
