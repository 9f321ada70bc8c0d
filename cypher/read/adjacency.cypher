// The sorted out-lists of a page of nodes, end to end.
UNWIND $ids AS id
MATCH (a) WHERE id(a) = id
WITH id, COLLECT {
  MATCH (a)-[r]->(b) WHERE type(r) IN $types RETURN id(b) ORDER BY id(b)
} AS list
RETURN collect(id) AS ids, collect(list) AS lists
