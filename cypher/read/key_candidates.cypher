// Follows a query that finds nodes `n`: the properties that tell the first of them apart.
WITH DISTINCT n LIMIT 200
WITH collect(n) AS nodes
RETURN COLLECT { UNWIND nodes AS n UNWIND labels(n) AS label RETURN DISTINCT label } AS labels,
       COLLECT {
         UNWIND nodes AS n
         UNWIND keys(n) AS key
         WITH nodes, key, n[key] AS value WHERE value IS :: STRING OR value IS :: INTEGER
         WITH size(nodes) AS sampled, key, count(DISTINCT value) AS different WHERE different = sampled
         RETURN key ORDER BY key
       } AS keys
