// The sorted out-lists of a page of nodes.
UNWIND $ids AS id
MATCH (a) WHERE id(a) = id
WITH id, COLLECT { MATCH (a)-[:<<types>>]->(b) RETURN id(b) ORDER BY id(b) } AS list
RETURN collect(id) AS ids, collect(list) AS lists
