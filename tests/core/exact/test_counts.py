import numpy as np
import pytest

import qmotif
from quantum_core.motifs.catalogue import CATALOGUE, get_motif


@pytest.mark.parametrize("match", ["structural", "functional"])
def test_counts_are_the_strengths_of_the_motif_graph(match):
    edges = np.random.default_rng(0).integers(14, size=(90, 2))
    frame = qmotif.counts(edges, motif=list(CATALOGUE), match=match).to_frame()
    assert frame.columns == ["node", *CATALOGUE]
    for name, entry in CATALOGUE.items():
        strengths = qmotif.weights(edges, motif=name, match=match).motif_graph.strengths
        others = len(entry.anchors or get_motif(name).anchors) - 1
        assert (frame[name] * others).to_list() == strengths.tolist(), name


def test_a_hub_whose_pairs_would_be_refused(cli, write):
    path = write("".join(f"0 {leaf}\n" for leaf in range(1, 100_001)))
    assert cli("counts", path, "--motif", "M8").rows[:2] == [
        {"node": "0", "M8": str(100_000 * 99_999 // 2)},
        {"node": "1", "M8": "99999"},
    ]
