// -1 stands for an absent value, and -2 for one that qmotif cannot have written.
WITH n, n[$property] AS cluster, n[$degree] AS degree
WHERE (cluster IS NOT NULL OR degree IS NOT NULL)
  AND NOT n:<<own>>
RETURN collect(id(n)) AS ids,
       collect(CASE WHEN cluster IS NULL THEN -1 WHEN cluster IS :: INTEGER THEN cluster ELSE -2 END) AS clusters,
       collect(CASE WHEN degree IS NULL THEN -1 WHEN degree IS :: INTEGER THEN degree ELSE -2 END) AS degrees
