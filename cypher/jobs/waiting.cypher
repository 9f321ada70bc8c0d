MATCH (job:MotifJob) WHERE <<jobs/is_waiting>> AND ($tasks IS NULL OR job.task IN $tasks)
RETURN properties(job) AS job ORDER BY job.createdAt LIMIT 100
