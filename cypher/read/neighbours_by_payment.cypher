UNWIND $ids AS id
MATCH (a)-[r]-(payment)-[s]-(n)
WHERE id(a) = id AND $payment IN labels(payment) AND type(r) IN $types AND type(s) IN $types
