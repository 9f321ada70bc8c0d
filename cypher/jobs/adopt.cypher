// A job made in plain Cypher has only its task and its options.
MATCH (job:MotifJob) WHERE job.jobId IS NULL OR job.status IS NULL OR job.createdAt IS NULL
SET job.jobId = coalesce(job.jobId, randomUUID()),
    job.status = coalesce(job.status, 'queued'),
    job.createdAt = coalesce(job.createdAt, datetime()),
    job.progress = coalesce(job.progress, 0.0)
