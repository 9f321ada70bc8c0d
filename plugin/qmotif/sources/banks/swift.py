"""SWIFT MT940 statements, with or without their envelope. The library `mt940` reads each field."""

import logging
import re
from collections.abc import Iterator
from typing import Any

from qmotif.config import Config
from qmotif.sources.banks.entries import Entry, Statement, sheet_of
from qmotif.sources.files.text import as_utf8
from qmotif.sources.sheet import Sheet
from quantum_core.errors import InputError

_FIELD = re.compile(r"(?m)^:(20|25|6[01245]|90)[A-Z]?:")
"""Those that end the entry before them. An entry is a field 61 with its field 86."""
_ENVELOPE = re.compile(r"(?m)^-?\}.*$|^\{[1-5S]:.*?(?:\{4:|$)|[\x01\x03]")
_IBAN = re.compile(r"(?<![A-Z0-9])[A-Z]{2}[0-9]{2}(?!ZZZ)[A-Z0-9]{11,30}(?![A-Z0-9])")
"""With ZZZ, it is a creditor's id."""
_TAGGED_ACCOUNT = re.compile(r"/(?:IBAN|CNTP|ACCT)/([^/]+)")
_TAGGED_NAME = re.compile(r"/NAME/([^/]+)|/CNTP/[^/]*/[^/]*/([^/]+)|/(?:BENM|ORDP)/([^/]+)")
"""As Dutch and other banks structure field 86. German ones number its parts, as in `?32`."""


def read_mt940(data: bytes, config: Config) -> Sheet:
    data, warnings = as_utf8(data, config.encoding)
    # German banks may end lines with @@.
    text = _ENVELOPE.sub("", re.sub("@@(?=[:-])", "\n", data.decode()).replace("@@", ""))
    statements: list[Statement] = []
    account, currency, is_open = config.own_account, None, False
    for line, tag, field in _fields(text):
        if tag == "25":
            account, is_open = field.split("\n")[0].split(":", 2)[2], False
        if tag not in ("60", "61", "62"):
            continue
        if not account:
            raise InputError(
                f"Line {line} follows no account in a field 25. Name it with ownAccount (--own-account)."
            )
        found = _parsed(field if tag == "61" else field.split("\n")[0], line)
        balance = None if tag == "61" else next(iter(found.values())).amount
        currency = currency if balance is None else balance.currency
        if tag == "60" or not is_open:
            opening = float(balance.amount) if balance and tag == "60" else None
            statements.append(Statement(_bare(account, currency), [], opening))
        if balance is None:
            statements[-1].entries.append(_entry(found, line, statements[-1].account, currency))
        elif tag == "62":
            statements[-1] = statements[-1]._replace(closing=float(balance.amount), line=line)
        is_open = tag != "62"
    if any(each.opening is not None and each.closing is None for each in statements):
        warnings.append(
            "A statement has no closing balance in a field 62. The file may be cut off."
        )
    return sheet_of(statements, config, warnings)


def _fields(text: str) -> Iterator[tuple[int, str, str]]:
    starts = list(_FIELD.finditer(text))
    line, before = 1, 0
    for field, stop in zip(starts, [*(s.start() for s in starts[1:]), None], strict=False):
        line += text.count("\n", before, field.start())
        before = field.start()
        yield line, field[1], text[before:stop]


def _parsed(field: str, line: int) -> dict[str, Any]:
    import mt940

    logging.getLogger("mt940").setLevel(logging.CRITICAL)  # It would print its patterns.
    reader = mt940.models.Transactions(options=mt940.Options.all())
    try:
        entries = reader.parse(field)
    except (RuntimeError, ValueError, ArithmeticError):
        shown = field.partition("\n")[0][:80]
        raise InputError(
            f"Line {line} is not valid MT940: {shown!r}. Export the statement again."
        ) from None
    return dict(entries[0].data if entries else reader.data)


def _bare(account: str, currency: str | None) -> str:
    """Without the bank's code before it and the currency after it, as other statements name it."""
    return account.strip().removesuffix(currency or "").strip(" /").rpartition("/")[2]


def _entry(found: dict[str, Any], line: int, account: str, currency: str | None) -> Entry:
    details = found.get("transaction_details") or ""
    joined = details.replace("\n", "")
    names = [found.get("applicant_name"), *map("".join, _TAGGED_NAME.findall(joined))]
    parties = [
        found.get("applicant_iban"),
        found.get("gvc_applicant_iban"),
        *_TAGGED_ACCOUNT.findall(joined),
    ]
    # Beside a name, an IBAN in the free text may be anyone's.
    ibans = _IBAN.findall(f"{found.get('extra_details') or ''} {'' if any(names) else joined}")
    parties += [iban for iban in ibans if iban != account]
    party, name = (
        next((text.strip() for text in texts if text and text.strip()), None)
        for texts in (parties, names)
    )
    text = " ".join(details.split()) or None
    reference = (found.get("bank_reference") or "").strip()
    return Entry(
        line,
        (found.get("entry_date") or found["date"]).isoformat(),
        float(found["amount"].amount),
        currency,
        party,
        name,
        text,
        " ".join(filter(None, [found.get("posting_text"), found.get("purpose")])) or text,
        None if reference in ("", "NONREF") else reference,
        is_reversal=found["status"].upper().startswith("R"),
    )
