MATCH (run:MotifRun) WHERE run.name = $name
RETURN properties(run) AS run ORDER BY run.number
