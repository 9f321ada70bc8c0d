UNWIND $ids AS id
MATCH (a)-[payment]->(b) WHERE id(a) = id AND type(payment) IN $types
WITH a, b, payment, type(payment) AS type,
     CASE WHEN $identify THEN [elementId(payment)] END AS origin
