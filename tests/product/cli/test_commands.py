import json
import os
import re
import subprocess
import sys

import pytest

from qmotif.registry import OPTIONS, TASKS
from qmotif.sinks.files import whole_file
from quantum_core.motifs.catalogue import CATALOGUE
from tests.support import TWO_RINGS

TEXT = "".join(f"{u},{v}\n" for u, v in [*TWO_RINGS, ("f", "x")])
FIELDS = (
    "motif match method backend nodeCount relationshipCount pairCount totalWeight communityCount "
    "conductance ratioCut oracleQueries classicalQueries circuitCount maxQubits "
    "relationshipsCreated relationshipsUpdated relationshipsDeleted nodePropertiesWritten "
    "readMillis computeMillis writeMillis warnings configuration"
).split()


def test_cluster_prints_a_row_a_node_and_a_report(cli, write, tmp_path):
    ran = cli("cluster", write(TEXT), "--motif", "cycle3", "-k", 2, "--report", tmp_path / "r.json")
    assert ran.out == "node,cluster\na,0\nb,0\nc,0\nd,1\ne,1\nf,1\nx,\n"
    report = json.loads((tmp_path / "r.json").read_text())
    assert set(FIELDS) <= report.keys()
    assert (report["totalWeight"], report["configuration"]["randomSeed"]) == (6, 42)
    assert "2 clusters" in ran.err


def test_standard_input_in_a_real_process():
    command = [sys.executable, "-m", "qmotif", "weights", "-", "--motif", "edge", "--motif", "2*M1"]
    ran = subprocess.run(command, input=TEXT, capture_output=True, text=True, check=True)
    assert ran.stdout.startswith("source,target,weight\na,b,3\n")


def test_a_first_run_says_that_it_compiles_and_a_second_does_not(tmp_path):
    command = [sys.executable, "-m", "qmotif", "weights", "-"]
    options = {"input": TEXT, "capture_output": True, "text": True, "check": True}
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    said = [subprocess.run(command, env=environment, **options).stderr for _ in range(2)]
    assert ["Compiling" in text for text in said] == [True, False]
    assert list(tmp_path.rglob("*.kernel"))


def test_a_motif_that_never_occurs_is_a_result(cli, write, tmp_path):
    ran = cli("cluster", write(TEXT), "--motif", "M4", "--plot", tmp_path / "none.png")
    assert {row["cluster"] for row in ran.rows} == {""}
    assert "never occurs" in ran.err


@pytest.mark.parametrize("method", ["grover", "counting", "quantum-spectral"])
def test_so_it_is_for_the_quantum_methods(cli, write, method):
    assert "never occurs" in cli("cluster", write(TEXT), "--motif", "M4", "--method", method).err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--motif", "(a)-->(b), (c)-->(d)"], "not connected"),
        (["--motif", "[bold]M55"], "'[bold]M55'"),
        (["--source-column", "payer"], "no column 'payer'"),
        (["-k", "many"], "option k cannot be 'many'"),
        (["--plot", "out.gif"], ".png or .svg"),
        (["--report", "/no/such/folder/r.json"], "Cannot write"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, write, flags, message):
    output = write("as it was", "out.csv")
    ran = cli("cluster", write(TEXT), "-o", output, *flags)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err
    assert output.read_text() == "as it was"


def test_the_source_is_never_the_output(cli, write):
    path = write(TEXT)
    assert (cli("weights", path, "-o", path).status, path.read_text()) == (2, TEXT)


def test_a_failed_write_leaves_the_old_file(write, tmp_path):
    path = write("old")
    with pytest.raises(ZeroDivisionError), whole_file(path) as stream:
        stream.write(b"new") / 0
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_formulas_stay_text_and_keep_their_cluster(cli, write):
    edges = write("source,target\n=1+1,@x\n@x,-5\n-5,=1+1\n")
    ran = cli("cluster", edges)
    assert [row["node"] for row in ran.rows] == ["-5", "'=1+1", "'@x"]
    previous = write("node,cluster\n'=1+1,7\n'@x,7\n-5,3\n", "old.csv")
    assert {row["cluster"] for row in cli("cluster", edges, "--previous", previous).rows} == {"7"}


def test_the_other_commands(cli, write):
    path = write(TEXT)
    assert [row["line"] for row in cli("explain", path, "a", "b", "--motif", "M1").rows] == [
        "1",
        "2",
        "3",
    ]
    assert {row["node"] for row in cli("around", path, "e").rows} == set("def")
    assert cli("profile", path, "--motif", "M1").rows[0]["instances"] == "2"
    assert [row["method"] for row in cli("estimate", path).rows] == [
        "exact",
        "grover",
        "counting",
        "quantum-spectral",
    ]
    assert all(name in cli("motifs").out for name in CATALOGUE)
    assert "no node 'zz'" in cli("explain", path, "a", "zz").err


@pytest.mark.parametrize(("name", "start"), [("plot.png", b"\x89PNG"), ("plot.svg", b"<?xml")])
def test_plots(cli, write, tmp_path, name, start):
    path, picture = write(TEXT.replace("a", "$a_$")), tmp_path / name
    for command in (
        ["cluster", path, "--objective", "sweep"],
        ["cluster", path],
        ["circuit", path, "d", "e"],
    ):
        assert cli(*command, "--plot", picture).status == 0
        assert picture.read_bytes().startswith(start)
        picture.unlink()


def test_the_quick_reproduction(cli, tmp_path):
    ran = cli("reproduce", "--quick", "-o", tmp_path)
    (row,) = [line.split("|") for line in ran.out.splitlines() if line.startswith("| 600")]
    assert row[3].strip() == "-0.001 ± 0.019"
    assert all(abs(float(row[ours].split()[0])) < 0.05 for ours in (2, 4))
    assert {path.name for path in tmp_path.iterdir()} == {
        "results.md",
        "conductance.png",
        "circles.png",
    }


@pytest.mark.parametrize("name", TASKS)
def test_help_shows_the_most_used_options_and_then_each_other_once(cli, name):
    _, _, most_used, *groups = cli(name, "--help").out.split("╭")[1:]
    first, rest = (
        [flag.replace("-", "_") for flag in re.findall(r"^│ --([\w-]+)", text, re.MULTILINE)]
        for text in (most_used, "".join(groups))
    )
    assert "Most used" in most_used
    assert 0 < len(first) < 8
    assert sorted(first + rest) == sorted(OPTIONS[name])
