MATCH (n) WHERE id(n) = 0
RETURN count(n) AS count
