MATCH (n:<<label>>)
WITH n LIMIT $most
UNWIND keys(n) AS key
WITH key WHERE <<read/is_input>>
RETURN collect(DISTINCT key) AS keys
