// The motif graph. With clusterLabels, each cluster has its own colour.
MATCH path = ()-[:MOTIF]->()
RETURN path LIMIT 500
