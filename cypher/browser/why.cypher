// The payments behind the heaviest pair of the enrichment cycle3.
MATCH (u)-[r:MOTIF {name: 'cycle3'}]->(v)
WITH u, v ORDER BY r.weight DESC LIMIT 1
WITH u, v, CASE WHEN EXISTS { (u)--(:Transaction) } THEN 'Transaction' END AS label
CALL qmotif.explain(u, v, {motif: 'cycle3', paymentLabel: label}) YIELD nodes, relationships
RETURN nodes, relationships
