// No row if there is no such ring. It changes nothing unless `isCurrent`.
MATCH (ring:MotifRing {name: $name, ringId: $ringId})
SET ring += {}
WITH ring, coalesce(ring.revision, 1) AS seen
WITH ring, seen, coalesce($revision = seen, true) AS isCurrent
CALL (ring, isCurrent) {
  WITH ring, {cause: 'set', note: ring.note} AS entry WHERE isCurrent AND (coalesce(ring.status, 'open') <> coalesce(ring.recordedStatus, 'open')
 OR coalesce(ring.note, '') <> coalesce(ring.recordedNote, '')
 OR coalesce(ring.quietUntil, '') <> coalesce(ring.recordedQuietUntil, '')
 OR (ring.raisedAt IS NOT NULL AND NOT coalesce(ring.needsReview = true, false)))
  // Records the status, note and quietUntil that `ring` has now, with the further fields of `entry`.
WITH ring, entry {.*, event: 'verdict', quietUntil: ring.quietUntil} AS entry,
     ring.raisedAt IS NOT NULL AND NOT coalesce(ring.needsReview = true, false) AS isCleared
// Adds `entry` to the history, with `ring` as it is now.
CREATE (event:MotifEvent)
SET event = ring {.name, .ringId, .typology, .expected, .amount, .reason, .snapshot, at: datetime.realtime(),
                  revision: coalesce(ring.revision, 1), status: coalesce(ring.status, 'open')}
SET event += entry
SET ring.recordedStatus = event.status, ring.recordedNote = ring.note,
    ring.recordedQuietUntil = ring.quietUntil, ring.revision = event.revision + 1, ring.silenced = null,
    ring.quietAmount = CASE WHEN ring.quietUntil IS NOT NULL THEN ring.amount END,
    ring.quietAccounts = CASE WHEN ring.quietUntil IS NOT NULL THEN ring.accountCount END
FOREACH (_ IN CASE WHEN isCleared THEN [1] ELSE [] END |
  SET ring.reviewedAmount = ring.amount, ring.raisedAt = null)
}
CALL (ring, isCurrent) {
  WITH ring, {cause: 'review', note: $note, by: coalesce($by, $user), user: $user} AS entry WHERE isCurrent
  SET ring.status = $status, ring.note = coalesce($note, ring.note), ring.quietUntil = $quietUntil,
      ring.needsReview = $status = 'open', ring.raisedAt = coalesce(ring.raisedAt, datetime())
  // Records the status, note and quietUntil that `ring` has now, with the further fields of `entry`.
WITH ring, entry {.*, event: 'verdict', quietUntil: ring.quietUntil} AS entry,
     ring.raisedAt IS NOT NULL AND NOT coalesce(ring.needsReview = true, false) AS isCleared
// Adds `entry` to the history, with `ring` as it is now.
CREATE (event:MotifEvent)
SET event = ring {.name, .ringId, .typology, .expected, .amount, .reason, .snapshot, at: datetime.realtime(),
                  revision: coalesce(ring.revision, 1), status: coalesce(ring.status, 'open')}
SET event += entry
SET ring.recordedStatus = event.status, ring.recordedNote = ring.note,
    ring.recordedQuietUntil = ring.quietUntil, ring.revision = event.revision + 1, ring.silenced = null,
    ring.quietAmount = CASE WHEN ring.quietUntil IS NOT NULL THEN ring.amount END,
    ring.quietAccounts = CASE WHEN ring.quietUntil IS NOT NULL THEN ring.accountCount END
FOREACH (_ IN CASE WHEN isCleared THEN [1] ELSE [] END |
  SET ring.reviewedAmount = ring.amount, ring.raisedAt = null)
}
RETURN isCurrent, seen, ring.ringId AS ringId, ring.revision AS revision, ring.status AS status,
       ring.amount AS amount, ring.accountCount AS accounts, ring.needsReview AS needsReview
