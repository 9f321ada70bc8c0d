"""When bad rows may be skipped, and when skipping is worth advising."""

from qmotif.config import Config
from quantum_core.errors import InputError


def skipping(problem: str, bad: int, rows: int, config: Config) -> str:
    """The warning for bad rows that are left out. Raises unless they may be."""
    if config.skip_invalid and 2 * bad <= rows:
        return f"Skipped: {problem}"
    if config.skip_invalid:
        raise InputError(
            f"{problem} Skipping would leave out {bad:,} of {rows:,} rows, so the source is "
            "probably misread. Check its format and the columns that the options name."
        )
    # Many bad rows are a form that we misread, and the rest would give a wrong graph.
    if 20 * bad > rows:
        raise InputError(f"{problem} Fix that, or check the columns that the options name.")
    raise InputError(f"{problem} Fix that, or skip such rows with skipInvalid (--skip-invalid).")
