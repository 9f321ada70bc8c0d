"""A source that is read in parts is read as a whole one is, or refused."""

import gzip

import polars as pl
import pytest

import qmotif
from qmotif import InputError, TooLargeError
from qmotif.partitioned import choice
from qmotif.sources.files import archives
from tests.parted import alike, in_files

PAIRS = [(u, (u + step) % 40) for u in range(40) for step in (1, 2)]
HEADER = "payer,payee,amount,time\n"
STATEMENT = (
    "Date,Account,Counterparty,Amount,Balance\n2024-01-01,me,a,-5,95\n2024-01-02,me,b,10,105\n"
)


def lines(spell=str):
    return "source,target\n" + "".join(f"{spell(u)},{spell(v)}\n" for u, v in PAIRS)


@pytest.mark.parametrize(
    "text",
    [
        lines(),
        lines(lambda n: 2**70 + n if n > 30 else n),
        lines(lambda n: f"{n:03}" if n > 30 else n),
        lines(lambda n: f"n{n}" if n > 30 else n),
        lines(lambda n: f'"a\n{n},"'),
        "sep=;\n# A remark\n" + lines().replace(",", ";").replace("\n", "\r\n"),
        lines().partition("\n")[2].replace(",", " "),
        "source,target\n"
        + "".join(f"0x{u + 2**43 + 10:x},0x{v + 2**43 + 10:X}\n" for u, v in PAIRS[::-1]),
    ],
    ids=["numbers", "huge", "zeros", "words", "quoted", "declared", "bare", "hexadecimal"],
)
def test_text_is_cut_between_rows_and_ids_keep_their_order(write, text):
    alike(qmotif.counts, write(text), part_size=20)


def test_ids_of_64_bits(tmp_path):
    edges = pl.DataFrame(PAIRS, ["source", "target"], orient="row") * 2**57
    alike(qmotif.weights, in_files(edges, tmp_path / "edges"), part_size=20)


def test_packed_empty_and_small_files_of_two_formats(write, tmp_path):
    (tmp_path / "in").mkdir()
    write(gzip.compress(lines().encode()), "in/a.csv.gz")
    write("source,target\n", "in/b.csv")
    write("source,target\n1,x\nx,2\n", "in/c.csv")
    pl.DataFrame({"source": [3, 50], "target": [50, 4]}).write_parquet(tmp_path / "in/d.parquet")
    alike(qmotif.weights, tmp_path / "in", part_size=50)


def test_a_bad_row_is_named_by_its_line_in_the_file(write, scratch):
    with pytest.raises(InputError, match=r"'edges.csv' from line \d+: Line 82 has an empty"):
        qmotif.weights(write(lines() + "7,\n"), partitioned=True, part_size=20)
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ([STATEMENT], "a statement or hold reversals"),
        ([HEADER + "a,b,5,2024-01-01 10:00\n"] * 2, "1 of the rows may repeat"),
        ([HEADER + "a,b,5,2024-01-01 10:00\n", HEADER + "a,b,5,2024-01-01\n"], "may repeat"),
        ([HEADER + "a,b,$5,2024-01-01\n", HEADER + "b,c,€5,2024-01-02\n"], "their currency"),
        ([HEADER + "a,b,5,2024-01-01\n", "payer,payee\nb,c\n"], "whether they have amounts"),
        (['{"source": "a", "target": "b"}\n'], "is JSON; export it as CSV or Parquet"),
    ],
)
def test_rows_that_need_each_other_are_refused(write, files, reason):
    paths = [write(text, f"{number}.csv") for number, text in enumerate(files)]
    with pytest.raises(InputError, match=f"cannot be partitioned: .*{reason}"):
        qmotif.rings(paths, partitioned=True)


def test_an_id_that_repeats_far_down_one_file_is_refused(write):
    rows = "".join(
        f"p{n % 79},{u},{v},5,2024-01-01\n" for n, (u, v) in enumerate([*PAIRS[:79], PAIRS[0]])
    )
    path = write("transaction_id," + HEADER + rows)
    with pytest.raises(InputError, match="1 of the rows may repeat"):
        qmotif.rings(path, partitioned=True, part_size=40)


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(archives, "memory_limit", lambda: 8 * 200)


def test_a_file_too_large_to_read_whole_is_read_in_parts(write, little_memory):
    result = qmotif.weights(write(lines()))
    assert result.report.pair_count == 80
    assert result.report.reading_notes[-1].startswith("Partitioned")


def test_what_cannot_be_read_in_parts_is_refused_by_its_size(write, little_memory):
    with pytest.raises(TooLargeError, match=r"edges.csv' has .* an eighth of the memory"):
        qmotif.profile(write(lines()))
    with pytest.raises(
        TooLargeError, match=r"is GraphML; export it as CSV or Parquet. Nor can it be read whole"
    ):
        qmotif.weights(write("<graphml>" + " " * 200))


def test_estimate_sizes_a_source_that_it_cannot_read(cli, write, little_memory):
    ran = cli("estimate", write(lines()))
    assert [row["task"] for row in ran.rows][:2] == ["weights", "rings"]
    assert "The source was not read" in ran.err


def test_more_rows_than_the_memory_holds_are_worked_on_in_parts(write, monkeypatch):
    monkeypatch.setattr(choice, "_SMALL", 0)
    monkeypatch.setattr(choice, "memory_limit", lambda: 10**6)
    assert qmotif.counts(write(lines())).report.reading_notes[-1].startswith("Partitioned")
    assert not qmotif.counts(write(lines()), partitioned=False).report.reading_notes
