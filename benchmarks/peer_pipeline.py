"""The whole job with other tools: `python -m benchmarks.peer_pipeline EDGES OUTPUT`."""

import sys

import numpy as np
import pandas as pd
from motifcluster.motifadjacency import build_motif_adjacency_matrix
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import eigsh
from sklearn.cluster import KMeans

if __name__ == "__main__":
    codes, names = pd.factorize(pd.read_csv(sys.argv[1]).to_numpy().T.ravel())
    ends = tuple(codes.reshape(2, -1))
    arcs = sparse.csr_matrix((np.ones(len(ends[0])), ends), shape=(len(names), len(names)))
    weights = build_motif_adjacency_matrix(arcs, "M5", "struc", "unweighted", "sparse")
    components = connected_components(weights, directed=False)[1]
    nodes = np.flatnonzero(components == np.bincount(components).argmax())
    weights = weights.tocsr()[nodes][:, nodes]
    scale = sparse.diags(np.asarray(weights.sum(axis=1)).ravel() ** -0.5)
    points = eigsh(scale @ weights @ scale, 10, which="LA", tol=1e-3)[1]
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    labels = KMeans(10, n_init=3, random_state=0).fit_predict(points)
    pd.DataFrame({"node": names[nodes], "cluster": labels}).to_csv(sys.argv[2], index=False)
