MATCH (s:MotifSchedule)
RETURN properties(s) AS schedule, datetime() AS now ORDER BY s.schedule
