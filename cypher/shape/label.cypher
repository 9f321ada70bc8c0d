MATCH (n:<<label>>)
WITH n LIMIT $most
UNWIND keys(n) AS key
RETURN collect(DISTINCT key) AS keys
