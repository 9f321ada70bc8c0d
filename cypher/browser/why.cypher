// The payments behind the heaviest pair of the enrichment cycle3.
MATCH (u)-[r:MOTIF {name: 'cycle3'}]->(v)
WITH u, v ORDER BY r.weight DESC LIMIT 1
CALL qmotif.explain(u, v, {motif: 'cycle3'}) YIELD nodes, relationships
RETURN nodes, relationships
