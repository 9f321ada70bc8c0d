"""OFX statements of bank and card accounts: version 1, which is SGML, and version 2, which is XML."""

import html
import re
from xml.etree.ElementTree import Element, SubElement

from qmotif.config import Config
from qmotif.sources.banks.entries import Entry, Statement, sheet_of, with_openings
from qmotif.sources.files.markup import LINE, check_depth, check_entities, line_of, text_at
from qmotif.sources.files.text import as_utf8
from qmotif.sources.sheet import Sheet
from quantum_core.errors import InputError

_TAG = re.compile(r"<(/?)([\w.]+)\s*+(/?)>([^<]*+)")
_CDATA = re.compile(r"(?s)<!\[CDATA\[(.*?)(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)")
_MOMENT = re.compile(
    r"([0-9]{4})([0-9]{2})([0-9]{2})(?:([0-9]{2})([0-9]{2})([0-9]{2})?(?:[.:][0-9]+)?)?"
    r"\s*(?:\[([-+]?[0-9]{1,2}(?:\.[0-9]+)?)?(?::[^\]]*)?\])?"
)


def read_ofx(data: bytes, config: Config) -> Sheet:
    check_entities(data)
    data, warnings = as_utf8(data, config.encoding)
    root, statements = _parse(data.decode()), []
    for report in (e for e in root.iter() if e.tag in ("STMTRS", "CCSTMTRS", "INVSTMTRS")):
        account = text_at(report, *(f"{kind}ACCTFROM/ACCTID" for kind in ("BANK", "CC", "INV")))
        if not (account := account or config.own_account):
            raise InputError(
                f"The statement on line {line_of(report)} names no account. Name it with ownAccount (--own-account)."
            )
        if report.tag == "INVSTMTRS":
            warnings.append(
                f"Of the investment account {account!r}, only payments were read, and no trades."
            )
        entries = sorted(_entries(report, warnings), key=lambda entry: entry.time[:10])
        closing = report.find("LEDGERBAL/BALAMT")
        if closing is None or not closing.text:
            statements.append(Statement(account, entries))
            continue
        day, end = (
            text_at(report, path) or "" for path in ("LEDGERBAL/DTASOF", "BANKTRANLIST/DTEND")
        )
        # A balance from after the list's end may include payments that the list lacks.
        is_of_list = day and (not end or day[:8] <= end[:8])
        closed = _time(day)[:10] if is_of_list else None
        statements.append(
            Statement(account, entries, None, _number(closing), line_of(closing), closed)
        )
    sheet = sheet_of(statements, config, warnings)
    return with_openings(sheet, [sheet])


def _parse(text: str) -> Element:
    """A tag with a text is a leaf, which version 1 does not close. So is one that is never closed."""
    text = _CDATA.sub(
        lambda found: html.escape(found[1]) if found[1] else "\n" * found[0].count("\n"), text
    )
    closed = {name.upper() for name in re.findall(r"</([\w.]+)\s*>", text)}
    path, line, before = [Element("")], 1, 0
    for tag in _TAG.finditer(text):
        line, before = line + text.count("\n", before, tag.start()), tag.start()
        name, value = tag[2].upper(), tag[4].strip()
        if tag[1]:
            names = [element.tag for element in path]
            del path[len(names) - 1 - names[::-1].index(name) if name in names else len(names) :]
            continue
        element = SubElement(path[-1], name, {LINE: str(line)})
        element.text = html.unescape(value)
        if name in closed and not value and not tag[3]:
            path.append(element)
            check_depth(len(path))
    if "OFX" not in closed:
        raise InputError("The file is cut off: it has no </OFX>. Download it again.")
    return path[0]


def _entries(report: Element, warnings: list[str]) -> list[Entry]:
    records = [e for e in report.iter() if e.tag in ("STMTTRN", "STMTTRNP")]
    corrected = {text_at(record, "CORRECTFITID") for record in records} - {None}
    entries = []
    for record in records:
        amount = record.find(".//TRNAMT")
        # With CURRENCY the amount is yet to be converted. With ORIGCURRENCY it has been.
        rate = record.find("CURRENCY/CURRATE")
        own_id, name = text_at(record, ".//FITID"), text_at(record, ".//NAME")
        is_void = own_id in corrected or text_at(record, "CORRECTACTION") == "DELETE"
        status = (
            "pending" if record.tag == "STMTTRNP" or text_at(record, "TRNTYPE") == "HOLD" else None
        )
        entries.append(
            Entry(
                line_of(record),
                _time(text_at(record, ".//DTPOSTED", "DTTRAN") or ""),
                _number(record if amount is None else amount)
                * (_number(rate) if rate is not None and rate.text else 1),
                text_at(report, "CURDEF"),
                text_at(record, "BANKACCTTO/ACCTID", "CCACCTTO/ACCTID"),
                name,
                text_at(record, ".//MEMO"),
                text_at(record, ".//MEMO"),
                own_id,
                "voided" if is_void else status,
            )
        )
    if unknown := corrected - {entry.id for entry in entries}:
        warnings.append(
            f"The statement corrects the payment {min(map(str, unknown))!r} of an earlier one. If that "
            "is read too, leave it out with dropRows (--drop-rows 'transaction id=ID')."
        )
    return entries


def _number(element: Element) -> float:
    """The decimal mark is a point or a comma, and there is no thousands separator."""
    text = re.sub(r"\s", "", element.text or "")
    if not re.fullmatch(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)", text):
        raise InputError(
            f"The {element.tag} on line {line_of(element)} has no readable amount: {text[:60]!r}. "
            "Correct it, or export the statement again."
        )
    return float(text.replace(",", "."))


def _time(text: str) -> str:
    """`20250304120000[-5:EST]` in ISO 8601. What is no time stays, for the error that names it."""
    if not (found := _MOMENT.fullmatch(text)):
        return text
    day = "-".join(found.group(1, 2, 3))
    if found[4] is None:
        return day
    hours, minutes = divmod(round(60 * abs(offset := float(found[7] or 0))), 60)
    return f"{day}T{found[4]}:{found[5]}:{found[6] or '00'}{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"
