// The payments inside cluster 0.
MATCH path = ({motifCluster: 0})-[:!MOTIF]->({motifCluster: 0})
RETURN path LIMIT 300
UNION ALL
MATCH path = ({motifCluster: 0})-->(:Transaction)-->({motifCluster: 0})
RETURN path LIMIT 150
