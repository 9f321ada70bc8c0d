"""Weights, counts and clusters in parts are those of one machine."""

import gc

import numpy as np
import polars as pl
import pytest

import qmotif
from qmotif import InputError, TooLargeError
from qmotif.partitioned import blocks, motifs
from tests.definition import planted_blocks
from tests.parted import alike, in_files

GRAPH = planted_blocks(0, 4, 30, 0.15, 0.01)[0]
RANDOM = np.random.default_rng(0)
ROWS = RANDOM.integers(len(GRAPH.sources), size=900)
EDGES = pl.DataFrame(
    {
        "source": np.r_[GRAPH.sources[ROWS], 5],
        "target": np.r_[GRAPH.targets[ROWS], 5],
        "amount": RANDOM.integers(1, 50, 901),
        "time": RANDOM.integers(100, size=901),
    }
)
TIMED = {"time_property": "time", "window": 40}


@pytest.fixture
def folder(tmp_path):
    return in_files(EDGES, tmp_path / "edges")


@pytest.mark.parametrize(
    ("options", "part_size"),
    [
        ({}, 150),
        ({"motif": ["M5", "2*M1"], "min_weight": 2}, 300),
        ({"motif": "cycle3", "max_degree": 9}, 300),
        ({"motif": "M9", "normalize": "degree"}, 700),
        ({"motif": "cycle3", **TIMED}, 700),
        ({"motif": "cycle4", **TIMED}, 700),
        ({"motif": "scatter-gather2", **TIMED}, 700),
        ({"motif": "bifan", "weighting": "min", "weight_property": "amount"}, 700),
    ],
    ids=str,
)
def test_weights(folder, options, part_size):
    exact = "normalize" not in options
    whole, parted = alike(qmotif.weights, folder, part_size=part_size, exact=exact, **options)
    assert isinstance(parted, type(whole))
    assert parted.nodes == whole.nodes
    assert (parted.matrix() != whole.matrix()).nnz == 0


def test_counts(folder):
    whole, parted = alike(qmotif.counts, folder, part_size=700, motif=["triangle", "cycle4"])
    assert np.array_equal(parted.counts["cycle4"], whole.counts["cycle4"])


@pytest.mark.parametrize("motif", ["triangle", "scatter-gather2"])
def test_clusters_and_their_instances(folder, motif):
    _, parted = alike(qmotif.cluster, folder, part_size=700, motif=motif, k=4)
    assert any(cluster.instances for cluster in parted.report.clusters)


@pytest.mark.parametrize("motif", ["triangle", "scatter-gather2", "cycle4"])
def test_no_kernel_gets_a_hubs_list(tmp_path, monkeypatch, motif):
    fan = pl.DataFrame({"source": 7, "target": np.r_[0:120:3, 200:3200]})
    folder = in_files(pl.concat([EDGES[:, :2], fan], how="vertical_relaxed"), tmp_path / "edges")
    sizes, weigh = [0], blocks.block_weights

    def watched(graph, *rest):
        sizes.append(len(graph.sources))
        return weigh(graph, *rest)

    monkeypatch.setattr(blocks, "block_weights", watched)
    alike(qmotif.weights, folder, part_size=1500, motif=motif)
    assert max(sizes) < 1000


def test_a_block_that_is_too_large_is_halved(tmp_path, monkeypatch):
    ends = np.random.default_rng(0).integers(30, size=(200, 2))
    folder = in_files(pl.DataFrame(ends, ["source", "target"]), tmp_path / "edges")
    halves, cut = [], blocks._halves
    monkeypatch.setattr(blocks, "_halves", lambda *given: halves.append(1) or cut(*given))
    alike(qmotif.weights, folder, part_size=150, motif="square")
    assert halves


def test_a_motif_that_cannot_be_partitioned_says_so(folder):
    with pytest.raises(InputError, match="cannot be partitioned: an instance of cycle5"):
        qmotif.weights(folder, motif="cycle5", partitioned=True)


def test_cluster_refuses_before_it_counts_what_it_cannot_gather(folder, monkeypatch):
    stages = []
    monkeypatch.setattr(motifs, "memory_limit", lambda: 1000)
    with pytest.raises(TooLargeError, match="cluster needs the whole motif graph"):
        qmotif.cluster(folder, partitioned=True, progress=lambda stage, _: stages.append(stage))
    assert "Reading" in stages
    assert "Counting motifs" not in stages


def test_cluster_stops_once_the_first_parts_show_too_many_pairs(folder, monkeypatch):
    stages = []
    monkeypatch.setattr(motifs, "memory_limit", lambda: motifs.clustering_bytes(120, 10))
    with pytest.raises(TooLargeError, match=r"120 nodes and about [\d,]+ pairs"):
        qmotif.cluster(
            folder, partitioned=True, part_size=150, progress=lambda *s: stages.append(s)
        )
    assert max(done for stage, done in stages if stage == "Counting motifs") < 1 / 2


@pytest.mark.parametrize("name", ["out.csv", "out.json", "out.jsonl"])
def test_text_is_written_as_by_one_machine(cli, folder, tmp_path, name):
    assert cli("weights", folder, "-o", whole := tmp_path / f"whole-{name}").status == 0
    assert (
        cli("weights", folder, "--partitioned", "--part-size", 300, "-o", tmp_path / name).status
        == 0
    )
    assert (tmp_path / name).read_bytes() == whole.read_bytes()


def test_parquet_is_a_folder_of_parts_and_only_our_own_is_replaced(cli, folder, tmp_path):
    out, expected = tmp_path / "out.parquet", qmotif.weights(folder).to_frame()
    for flags in (["--part-size", 200], [], ["--part-size", 400]):
        assert cli("weights", folder, "--partitioned", *flags, "-o", out).status == 0
        assert out.is_dir() == bool(flags)
        assert pl.read_parquet(out / "*.parquet" if flags else out).equals(expected)
    (out / "mine.txt").write_text("Keep this.")
    assert "Cannot write" in cli("weights", folder, "-o", out).err
    assert (out / "mine.txt").exists()


def test_the_scratch_files_last_as_long_as_the_result(folder, scratch):
    result = qmotif.weights(folder, partitioned=True)
    assert result.scan().select(pl.len()).collect().item() == result.report.pair_count
    del result
    gc.collect()
    assert not list(scratch.iterdir())


def test_estimate_gives_the_memory(cli, folder):
    small, large = (qmotif.estimate(folder, part_size=size).memory[0] for size in (10**5, 10**7))
    assert (small.task, small.alone) == ("weights", large.alone)
    assert small.worker < large.worker
    assert "partitioned: each worker" in " ".join(cli("estimate", folder).err.split())


def test_workers_read_ranges_of_neo4j(db):
    qmotif.load(EDGES, db.uri)
    db("CREATE (:Account {id: '999'}), (:Other {id: '5'})")
    for options in (
        {"node_labels": ["Account"]},
        {"node_labels": ["Account"], "node_key": "id", "motif": "cycle3", **TIMED},
    ):
        alike(qmotif.weights, db.uri, part_size=700, **options)
    with pytest.raises(InputError, match=r"nodeKey .*repeated"):
        qmotif.weights(db.uri, node_key="id", partitioned=True, part_size=700)
