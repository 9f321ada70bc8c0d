MATCH (run:MotifRun)
WHERE run.name = $name AND ($overwrite OR NOT EXISTS { (run)--() })
  AND NOT EXISTS { MATCH (n:MotifRing|MotifEvent) WHERE n.name = $name }
WITH run LIMIT $most
DETACH DELETE run
RETURN count(*) AS count
