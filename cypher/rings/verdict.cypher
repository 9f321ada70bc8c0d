// Records the status, note and quietUntil that `ring` has now, with the further fields of `entry`.
WITH ring, entry {.*, event: 'verdict', quietUntil: ring.quietUntil} AS entry,
     ring.raisedAt IS NOT NULL AND NOT coalesce(ring.needsReview = true, false) AS isCleared
<<rings/event>>
SET ring.recordedStatus = event.status, ring.recordedNote = ring.note,
    ring.recordedQuietUntil = ring.quietUntil, ring.revision = event.revision + 1, ring.silenced = null,
    ring.quietAmount = CASE WHEN ring.quietUntil IS NOT NULL THEN ring.amount END,
    ring.quietAccounts = CASE WHEN ring.quietUntil IS NOT NULL THEN ring.accountCount END
FOREACH (_ IN CASE WHEN isCleared THEN [1] ELSE [] END |
  SET ring.reviewedAmount = ring.amount, ring.raisedAt = null)
