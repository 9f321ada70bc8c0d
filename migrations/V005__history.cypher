CREATE CONSTRAINT motif_run IF NOT EXISTS FOR (r:MotifRun) REQUIRE (r.name, r.number) IS UNIQUE;
CREATE INDEX motif_event IF NOT EXISTS FOR (e:MotifEvent) ON (e.name, e.ringId);
CREATE CONSTRAINT motif_model IF NOT EXISTS FOR (m:MotifModel) REQUIRE (m.name, m.number) IS UNIQUE;
CREATE CONSTRAINT motif_features IF NOT EXISTS FOR (f:MotifFeatures) REQUIRE f.name IS UNIQUE;
MATCH (ring:MotifRing) WHERE ring.recordedStatus IS NULL
// Locked, and then looked at again, since another process may be applying this too.
SET ring += {}
WITH ring WHERE ring.recordedStatus IS NULL
// A property of the user's makes way for the new one of its name.
FOREACH (key IN [key IN keys(ring) WHERE key IN [
    'revision', 'surprise', 'snapshot', 'accountCount', 'watched', 'changedIn', 'silenced', 'quietUntil',
    'pieced', 'quietAmount', 'quietAccounts', 'recordedNote', 'recordedQuietUntil']] |
  SET ring['your_' + key] = ring[key] REMOVE ring[key])
WITH ring, coalesce(ring.status, 'open') AS status, coalesce(ring.needsReview = true, false) AS waits
// A part that split from a confirmed ring was neither confirmed nor queued.
WITH ring, status, waits,
     coalesce(ring.active AND status = 'open' AND NOT waits AND ring.raisedAt IS NULL AND ring.reviewedAmount IS NULL
       AND EXISTS { (:MotifRing {name: ring.name, ringId: ring.splitFrom, status: 'confirmed'}) }, false) AS isLost,
     ring.raisedAt IS NOT NULL AND NOT waits AS isCleared
WITH *, status <> 'open' OR ring.note IS NOT NULL OR isCleared OR ring.reviewedAmount IS NOT NULL AS isJudged
SET ring.recordedStatus = status, ring.recordedNote = ring.note, ring.revision = CASE WHEN isJudged THEN 2 ELSE 1 END
FOREACH (_ IN CASE WHEN isLost THEN [1] ELSE [] END | SET ring.needsReview = true, ring.raisedAt = datetime())
FOREACH (_ IN CASE WHEN isCleared THEN [1] ELSE [] END | SET ring.reviewedAmount = ring.amount, ring.raisedAt = null)
FOREACH (entry IN CASE WHEN waits OR isLost THEN [{event: 'alert', by: 'qmotif'}] ELSE [] END +
                  CASE WHEN isJudged THEN [{event: 'verdict', note: ring.note}] ELSE [] END |
  CREATE (event:MotifEvent)
  SET event = ring {.name, .ringId, .typology, .expected, .amount, .reason, status, revision: 1,
                    at: datetime(), cause: 'migration'}
  SET event += entry);
