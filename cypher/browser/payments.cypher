// The payments inside cluster 0.
MATCH path = ({motifCluster: 0})-[payment]->({motifCluster: 0}) WHERE NOT payment:MOTIF
RETURN path LIMIT 300
