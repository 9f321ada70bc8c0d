// The write locks the ring, so that a verdict which comes just now is not lost.
MATCH (ring:MotifRing) WHERE ring.name = $name AND ring.ringId IN $ids
SET ring.active = false, ring.rank = null
WITH ring WHERE $overwrite OR NOT <<rings/judged>>
DETACH DELETE ring
RETURN count(*) AS count
