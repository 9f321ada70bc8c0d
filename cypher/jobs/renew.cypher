MATCH (job:MotifJob {jobId: $jobId})
SET job.updatedAt = datetime()
WITH job WHERE job.status = 'running' AND job.lease = $token AND job.leaseUntil >= datetime()
SET job.leaseUntil = datetime() + duration({seconds: $lease}),
    job.progress = $progress, job.stage = $stage
RETURN count(job) > 0 AS held
