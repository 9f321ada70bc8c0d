MATCH (s:MotifSchedule {schedule: $name})
DELETE s
RETURN count(*) AS count
