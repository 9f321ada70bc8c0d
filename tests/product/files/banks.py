"""Small statements in the banks' formats. The account is `5001`, and the month May 2023."""


def camt_party(role, account, amount=""):
    party = f"<{role}><Pty><Nm>N {account}</Nm></Pty></{role}>"
    party += f"<{role}Acct><Id><Othr><Id>{account}</Id></Othr></Id></{role}Acct>"
    return f"<TxDtls>{amount}<RltdPties>{party}</RltdPties></TxDtls>"


def camt_amount(amount):
    return f'<Amt Ccy="EUR">{abs(amount)}</Amt><CdtDbtInd>{"DBIT" if amount < 0 else "CRDT"}</CdtDbtInd>'


def camt_entry(day, amount, details="", marks="<Sts>BOOK</Sts>"):
    booked = f"<BookgDt><Dt>2023-05-{day:02}</Dt></BookgDt><AcctSvcrRef>R{day}</AcctSvcrRef>"
    return f"<Ntry>{camt_amount(amount)}{marks}{booked}<NtryDtls>{details}</NtryDtls></Ntry>\n"


def camt(entries, closing, tags=("BkToCstmrStmt", "Stmt", "OPBD", "CLBD")):
    message, report, *kinds = tags
    balances = "".join(
        f"<Bal><Tp><CdOrPrtry><Cd>{kind}</Cd></CdOrPrtry></Tp>{camt_amount(amount)}</Bal>"
        for kind, amount in zip([*kinds, "CLAV"], (-10, closing, 999), strict=True)
    )
    return (
        '<?xml version="1.0"?>\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">'
        f"<{message}><{report}><Acct><Id><Othr><Id>5001</Id></Othr></Id></Acct>\n{balances}\n"
        f"{''.join(entries)}</{report}></{message}></Document>"
    )


def mt940(entries, closing, opening="D230430EUR10,"):
    lines = [":20:S", ":25:BANKDEFF/5001", ":28C:1/1", f":60F:{opening}", *entries]
    return "\n".join([*lines, f":62F:C230531EUR{closing},", ":86:Thank you", "-"])


def ofx(entries, closing, day=31, version=1):
    def leaves(**cells):
        return "".join(f"<{k}>{v}" + f"</{k}>" * (version == 2) for k, v in cells.items())

    rows = "".join(f"<STMTTRN>{leaves(**entry)}</STMTTRN>\n" for entry in entries)
    start = "OFXHEADER:100\nDATA:OFXSGML\n" if version == 1 else '<?xml version="1.0"?>\n<?OFX?>'
    return (
        f"{start}\n<OFX><STMTRS>{leaves(CURDEF='EUR')}<BANKACCTFROM>{leaves(ACCTID=5001)}"
        f"</BANKACCTFROM><BANKTRANLIST>\n{rows}</BANKTRANLIST><LEDGERBAL>"
        f"{leaves(BALAMT=closing, DTASOF=f'202305{day:02}')}</LEDGERBAL></STMTRS></OFX>"
    )


def ofx_entry(day, amount, name, **more):
    return {"DTPOSTED": f"202305{day:02}", "TRNAMT": amount, "FITID": day, "NAME": name, **more}
