"""The other party of a statement that has no column for it but a text, such as `UPI/5072/NICK R`."""

import re

import polars as pl

from qmotif.config import Config
from qmotif.sources.columns import says

_OPTION = "counterpartyPattern (--counterparty-pattern)"


def parties_in(
    texts: pl.Series, config: Config, is_text: bool = False
) -> tuple[pl.Series, list[str]]:
    """The pattern's first group, or else its match, and the doubts. Other texts stay whole."""
    is_text |= says(texts.name, "narration", "maybe_narration", "memo", "remark")
    is_ids = says(texts.name, "account") and not config.target_column
    if texts.dtype != pl.String or not (is_text or (config.counterparty_pattern and not is_ids)):
        return texts, []
    if not config.counterparty_pattern:
        numbered = texts.filter(texts.str.contains(r"[0-9]{4}|[0-9][./-][0-9]{2}"))
        doubts = [
            f"The other party is read from a text with numbers in it, such as {text[:60]!r}, so one "
            f"party may be several nodes. Take it out of the text with {_OPTION}."
            for text in numbered.head(1)
        ]
        return texts, doubts
    pattern, parties = re.compile(config.counterparty_pattern), {}
    distinct = [text for text in texts.unique(maintain_order=True) if text]
    for text in distinct:
        if match := pattern.search(text):
            parties[text] = next(filter(None, match.groups()), match[0]).strip() or text
    missed = [text for text in distinct if text not in parties]
    doubts = [
        f"{_OPTION} does not match {len(missed):,} of the texts, such as {text[:60]!r}. Each is "
        "its own party."
        for text in missed[:1]
    ]
    return texts.replace(parties), doubts
