MERGE (s:MotifSchedule {schedule: $name})
ON CREATE SET s += $definition, s.nextRun = $nextRun
RETURN properties(s) AS schedule
