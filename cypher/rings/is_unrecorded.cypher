(coalesce(ring.status, 'open') <> coalesce(ring.recordedStatus, 'open')
 OR coalesce(ring.note, '') <> coalesce(ring.recordedNote, '')
 OR coalesce(ring.quietUntil, '') <> coalesce(ring.recordedQuietUntil, '')
 OR (ring.raisedAt IS NOT NULL AND NOT coalesce(ring.needsReview = true, false)))
