MERGE (sidecar:MotifSidecar {sidecar: $sidecar})
SET sidecar.seenAt = datetime()
RETURN COUNT { MATCH (job:MotifJob {status: 'queued'}) } AS queued
