"""ISO 20022 statements (camt.053), reports (camt.052) and notifications (camt.054), in any version."""

from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from xml.etree.ElementTree import Element

from qmotif.config import Config
from qmotif.sources.banks.entries import Entry, Statement, sheet_of
from qmotif.sources.files.markup import line_of, parse_xml, text_at
from qmotif.sources.sheet import Sheet
from quantum_core.errors import InputError

_AMOUNTS = ("Amt", *(f"AmtDtls/{kind}/Amt" for kind in ("TxAmt", "CntrValAmt", "InstdAmt")))
"""Where a transaction of a batch has its amount, the surest first."""


def read_camt(data: bytes, config: Config) -> Sheet:
    root, statements = parse_xml(data), []
    warnings: list[str] = []
    for report in (e for e in root.iter() if e.tag in ("Stmt", "Rpt", "Ntfctn")):
        account = _account(report, "Acct") or config.own_account
        if account is None:
            raise InputError(
                f"The statement on line {line_of(report)} names no account. Name it with "
                "ownAccount (--own-account)."
            )
        own = {account, text_at(report, "Acct/Ownr/Nm")}
        entries = [e for entry in report.iterfind("Ntry") for e in _entries(entry, own, warnings)]
        statements.append(Statement(account, entries, *_balances(report)))
    return sheet_of(statements, config, warnings[:1])


def _balances(report: Element) -> tuple[float | None, float | None, int | None]:
    """Booked ones only. A page of a long statement, or a report during the day, has interim ones."""

    def of_kind(*codes: str) -> list[Element]:
        balances = report.findall("Bal")
        return [
            b for code in codes for b in balances if text_at(b, "Tp/CdOrPrtry/Cd", "Tp/Cd") == code
        ]

    interim = of_kind("ITBD")
    openings = of_kind("OPBD", "PRCD")
    closing = next(iter(of_kind("CLBD")), None)
    closing = interim.pop() if closing is None and interim else closing
    opening = next(iter(openings or interim), None)
    first, last = (
        None if b is None else float(_signed(b, b.find("Amt"), b)) for b in (opening, closing)
    )
    return first, last, None if closing is None else line_of(closing)


def _entries(entry: Element, own: set[str | None], warnings: list[str]) -> Iterator[Entry]:
    """One, or one for each transaction of a batch."""
    booked = entry.find("Amt")
    total = _signed(entry, booked, entry)
    currency = None if booked is None else booked.get("Ccy")
    day = text_at(entry, "BookgDt/Dt")
    whole = Entry(
        line_of(entry),
        (day and day[:10])
        or text_at(entry, "BookgDt/DtTm", "ValDt/DtTm")
        or (text_at(entry, "ValDt/Dt") or "")[:10],
        float(total),
        currency,
        memo=text_at(entry, "AddtlNtryInf"),
        id=text_at(entry, "AcctSvcrRef"),
        status=text_at(entry, "Sts/Cd", "Sts/Prtry", "Sts"),
        is_reversal=text_at(entry, "RvslInd") in ("true", "1"),
    )
    parts = entry.findall("NtryDtls/TxDtls")
    if len(parts) == 1 and text_at(entry, "NtryDtls/Btch/NbOfTxs") in (None, "1"):
        yield _detailed(whole, parts[0], own)
        return
    rest = total
    for part in parts:
        amounts = (part.find(path) for path in _AMOUNTS)
        amount = next((a for a in amounts if a is not None and a.get("Ccy") == currency), None)
        if amount is not None:
            share = _signed(part, amount, entry)
            rest -= share
            yield _detailed(whole._replace(line=line_of(part), amount=float(share)), part, own)
    if rest or not parts:
        yield whole._replace(amount=float(rest))
    if rest and parts:
        warnings.append(
            f"The batch on line {whole.line} books {abs(total)}, and its transactions' amounts differ "
            f"from that by {abs(rest)}. The difference has no other party."
        )


def _detailed(entry: Entry, part: Element, own: set[str | None]) -> Entry:
    is_reversal = entry.is_reversal or part.find("RtrInf") is not None
    # Most banks leave a reversal the debtor and the creditor of its payment, and some swap them.
    roles = ["Cdtr", "Dbtr"][:: 1 if (entry.amount < 0) != is_reversal else -1]
    parties = [
        (
            _account(part, f"RltdPties/{role}Acct"),
            text_at(part, f"RltdPties/{role}/Nm", f"RltdPties/{role}/Pty/Nm"),
        )
        for role in roles[: 1 + is_reversal]
    ]
    others = [(a, name) for a, name in parties if (a or name) and (a or name) not in own]
    party, name = (others or parties)[0]
    remittance = " ".join(filter(None, (text.text for text in part.iterfind("RmtInf/Ustrd"))))
    return entry._replace(
        party=party,
        name=name,
        memo=remittance or text_at(part, "AddtlTxInf") or entry.memo,
        id=text_at(part, "Refs/UETR", "Refs/AcctSvcrRef") or entry.id,
        is_reversal=is_reversal,
    )


def _account(element: Element, path: str) -> str | None:
    return text_at(
        element, *(f"{path}/Id/{kind}" for kind in ("IBAN", "Othr/Id", "BBAN", "PrtryAcct/Id"))
    )


def _signed(element: Element, amount: Element | None, entry: Element) -> Decimal:
    """A transaction with no mark of its own has its entry's."""
    mark = text_at(element, "CdtDbtInd") or text_at(entry, "CdtDbtInd")
    try:
        number = Decimal("" if amount is None else amount.text or "")
    except InvalidOperation:
        number = Decimal("NaN")
    if mark not in ("CRDT", "DBIT") or not number.is_finite():
        raise InputError(
            f"The {element.tag} on line {line_of(element)} lacks a number in Amt, or CRDT or DBIT "
            "in CdtDbtInd. Export the statement again."
        )
    return -number if mark == "DBIT" else number
