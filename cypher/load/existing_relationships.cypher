UNWIND $ids AS id
MATCH (a)-[r]->(b) WHERE id(a) = id AND type(r) IN $types
RETURN collect([id, id(b), type(r)] + [key IN $keys | r[key]]) AS rows
