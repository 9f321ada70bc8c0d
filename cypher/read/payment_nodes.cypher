UNWIND $ids AS id
MATCH (a)-[r]->(payment)-[s]->(b)
WHERE id(a) = id AND $payment IN labels(payment) AND type(r) IN $types AND type(s) IN $types
WITH a, b, payment, $payment AS type,
     CASE WHEN $identify THEN [elementId(payment), elementId(r), elementId(s)] END AS origin
