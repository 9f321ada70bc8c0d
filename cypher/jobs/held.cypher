MATCH (job:MotifJob {jobId: $jobId, status: 'running', lease: $token})
WHERE job.leaseUntil >= datetime()
RETURN count(job) > 0 AS held
