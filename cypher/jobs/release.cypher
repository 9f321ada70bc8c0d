MATCH (job:MotifJob {jobId: $jobId})
SET job.updatedAt = datetime()
WITH job WHERE job.status = 'running' AND job.lease = $token
SET job += $outcome
SET job.finishedAt = CASE WHEN job.status <> 'queued' THEN datetime() END
REMOVE job.lease, job.leaseUntil, job.stage
RETURN count(job) > 0 AS held
