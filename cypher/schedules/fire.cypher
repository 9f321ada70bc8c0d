// A schedule stays due while its last job is unfinished, so runs never overlap or pile up.
MATCH (s:MotifSchedule {schedule: $name})
WHERE s.nextRun <= datetime()
  AND NOT EXISTS { MATCH (j:MotifJob {jobId: s.lastJobId}) WHERE j.status IN ['queued', 'running'] }
CREATE (job:MotifJob {jobId: randomUUID(), status: 'queued', progress: 0.0, createdAt: datetime()})
SET job += $options, job.task = s.task, job.schedule = $name,
    s.lastRun = datetime(), s.lastJobId = job.jobId, s.nextRun = $nextRun
RETURN job.jobId AS jobId
