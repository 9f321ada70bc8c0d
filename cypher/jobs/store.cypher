MATCH (job:MotifJob {jobId: $jobId})
SET job.updatedAt = datetime()
WITH job WHERE job.status = 'running' AND job.lease = $token
SET job += $result
REMOVE job.stage
RETURN count(job) > 0 AS held
