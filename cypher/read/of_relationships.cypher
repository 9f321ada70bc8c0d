UNWIND $ids AS id
MATCH (a)-[payment]->(b) WHERE id(payment) = id AND type(payment) IN $types
