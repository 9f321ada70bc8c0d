// The heaviest pairs that link two clusters.
MATCH path = (u)-[r:MOTIF]->(v) WHERE u.motifCluster <> v.motifCluster
RETURN path ORDER BY r.weight DESC LIMIT 50
