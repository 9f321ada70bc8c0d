"""`python -m tests.fuzz SECONDS` reads damaged files. Each must give a graph or an InputError."""

import random
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import networkx as nx

import qmotif
from qmotif import InputError
from tests.product.files import banks
from tests.product.files.formats import DECLARING, DIRECTED
from tests.product.files.reading import network

GRAPH = nx.DiGraph([(u, v, {"weight": 1.5}) for u, v in ("ab", "bc", "ca")])
SAMPLES = [write(GRAPH) for write in (DECLARING | DIRECTED).values()] + [
    b"a pp b c\nb pp c\n",
    b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 2\n",
    b"From Bank,Account,To Bank,Account,weight,at\n1,a,2,b,$5,2024-01-31 10:00 CET\n1,b,2,c,$6,20240201\n",
    b"from;to;weight;at;clock\na;b;1,5;31.01.2024;10:00\nb;c;2;01.02.2024;1100\n",
]
PARTY = banks.camt_party("Cdtr", "b", banks.camt_amount(-3))
STATEMENTS = [
    banks.camt([banks.camt_entry(1, -6, PARTY * 2), banks.camt_entry(2, -3, PARTY)], -19),
    banks.mt940(
        [":61:2305010501C20,NTRFNONREF//R\n:86:166?31a", ":61:230502RC20,NTRF\n:86:/NAME/a"], 1
    ),
    banks.ofx([banks.ofx_entry(1, 5, "a"), banks.ofx_entry(2, -3, "b")], 2),
    "Account: m\nOpening balance: 1\nDate,Payee,Amount,Fee,Type,Notes,Balance\n2024-01-01,a,9,0,x,split,10\n"
    "2024-01-01,b,-4,1,x,,5\n2024-01-02,b,4,0,reversal,,9\n2024-01-02,,-1,0,x,,8\n,Closing balance,,,,,8\n",
    "txid,time,tz,input_address,input_value,output_address,output_value\n"
    "t,2024-01-01 10:00,CET,a,6,x,7\nt,2024-01-01 10:00,EST,b,4,x,7\n",
]
SAMPLES += [text.encode() for text in STATEMENTS] * 2
PIECES = [
    *(bytes([c]) for c in b'",;\t\n\r#%*[]{}<>:-+.0 9\\\0\xff'),
    b"1e999",
    b"9" * 25,
    b"null",
    b"[]",
]
OPTIONS = [
    {},
    {"weight_property": "weight"},
    {"time_property": "at"},
    {"time_property": "at+clock", "since": "2024-01-01"},
    {"time_property": "weight", "skip_invalid": True},
    {"id_spaces": "separate", "ignore_case": True, "node_key": "id"},
]


def damaged(draw):
    data = bytearray(draw.choice(SAMPLES))
    for _ in range(draw.randint(1, 4)):
        start, other = draw.randrange(len(data) + 1), draw.randrange(len(data) + 1)
        piece = draw.choice([b"", draw.choice(PIECES), data[other : other + draw.randrange(30)]])
        data[start : start + draw.choice([0, 1, 1, 5, 30])] = piece
    return bytes(data)


def main(seconds):
    deadline, failures, runs = time.monotonic() + seconds, {}, 0
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < deadline:
            draw, started = random.Random(runs := runs + 1), time.monotonic()
            path = Path(folder, draw.choice(["graph", "graph", "graph.sif"]))
            path.write_bytes(data := damaged(draw))
            options = draw.choice(OPTIONS)
            try:
                with suppress(InputError):
                    network(path, **options)
                with suppress(InputError):
                    read = qmotif.payments(path, skip_invalid=runs % 2 == 0)
                    rows = len(read.to_frame()) + len(read.left_out_frame())
                    assert rows == read.report.relationship_count, "A row is not accounted for."
                assert time.monotonic() - started < 10, "It took over ten seconds."
            except Exception as error:
                failures.setdefault(repr(error)[:100], (runs, options, data[:400]))
    print(f"{runs:,} files, {len(failures)} kinds of failure", *failures.items(), sep="\n")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1])))
