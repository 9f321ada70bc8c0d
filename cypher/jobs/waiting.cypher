MATCH (job:MotifJob)
WHERE job.status IS NULL OR job.status = 'queued'
   OR (job.status = 'running' AND NOT coalesce(job.leaseUntil >= datetime(), false))
WITH job WHERE $task IS NULL OR job.task = $task
RETURN properties(job) AS job ORDER BY job.createdAt LIMIT 100
