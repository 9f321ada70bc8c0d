UNWIND $ids AS id
MATCH (payment) WHERE id(payment) = id
CALL (payment) { MATCH <<pattern>> RETURN a, b, r, s }
