UNWIND $nodes AS id
MATCH (n) WHERE id(n) = id
SET n:$($label)
RETURN count(*) AS count
