UNWIND $ids AS id
MATCH (a)-[r]-(n) WHERE id(a) = id AND type(r) IN $types
