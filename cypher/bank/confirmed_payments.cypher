MATCH (ring:MotifRing)
WHERE ring.name = $name AND ring.status = 'confirmed' AND NOT coalesce(ring.lastTime < $first, false)
RETURN ring.snapshot AS snapshot
