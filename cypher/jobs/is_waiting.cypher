(job.status IS NULL OR job.status = 'queued'
 OR (job.status = 'running' AND NOT coalesce(job.leaseUntil >= datetime(), false)))
