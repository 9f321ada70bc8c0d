// The write locks the ring, so that a verdict which comes just now is not lost.
MATCH (ring:MotifRing) WHERE ring.name = $name AND ring.ringId IN $ids
SET ring.revision = CASE WHEN ring.active AND ring.recordedStatus IS NOT NULL
                      THEN ring.revision + 1 ELSE ring.revision END
SET ring.active = false, ring.rank = null
WITH ring, ring.ringId AS ringId
WHERE $overwrite OR NOT (<<rings/judged>> OR <<rings/has_verdict>>)
DETACH DELETE ring
RETURN count(*) AS count
