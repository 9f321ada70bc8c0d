MERGE (run:MotifRun {name: $name, number: $run})
ON CREATE SET run += $values, run.token = $token, run.version = $version, run.at = datetime()
RETURN run.token = $token AND NOT EXISTS { (:MotifRun {name: $name, number: $run + 1}) } AS isLast
