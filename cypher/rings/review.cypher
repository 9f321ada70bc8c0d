// No row if there is no such ring. It changes nothing unless `isCurrent`.
MATCH (ring:MotifRing {name: $name, ringId: $ringId})
SET ring += {}
WITH ring, coalesce(ring.revision, 1) AS seen
WITH ring, seen, coalesce($revision = seen, true) AS isCurrent
CALL (ring, isCurrent) {
  WITH ring, {cause: 'set', note: ring.note} AS entry WHERE isCurrent AND <<rings/is_unrecorded>>
  <<rings/verdict>>
}
CALL (ring, isCurrent) {
  WITH ring, {cause: 'review', note: $note, by: coalesce($by, $user), user: $user} AS entry WHERE isCurrent
  SET ring.status = $status, ring.note = coalesce($note, ring.note), ring.quietUntil = $quietUntil,
      ring.needsReview = $status = 'open', ring.raisedAt = coalesce(ring.raisedAt, datetime())
  <<rings/verdict>>
}
RETURN isCurrent, seen, ring.ringId AS ringId, ring.revision AS revision, ring.status AS status,
       ring.amount AS amount, ring.accountCount AS accounts, ring.needsReview AS needsReview
