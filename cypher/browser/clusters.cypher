// The clusters, small and heavy ones first.
MATCH (n)-[r:MOTIF]-(m) WHERE n.motifCluster = m.motifCluster
WITH n.motifCluster AS cluster, count(DISTINCT n) AS size, sum(r.weight) / 2 AS weight
RETURN cluster, size, weight ORDER BY weight / size ^ 1.5 DESC LIMIT 25
