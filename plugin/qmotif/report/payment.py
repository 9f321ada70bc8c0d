"""A single payment, as evidence in a result."""

from typing import Any

from qmotif.report.parts import Row


class Payment(Row):
    source: Any
    target: Any
    type: str | None = None
    amount: float | None = None
    time: float | None = None
    line: int | None = None
    element_ids: list[str] = []
    """The relationship; or a payment node and its two relationships."""
    file: str | None = None
    """The file that holds its line, if several were read."""
    payment_id: str | None = None
    currency: str | None = None
    """As the source gives it. With `rates`, `amount` is converted and `original_amount` is not."""
    original_amount: float | None = None
    source_name: str | None = None
    target_name: str | None = None
