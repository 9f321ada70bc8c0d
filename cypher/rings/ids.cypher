MATCH (ring:MotifRing) WHERE ring.name = $name
RETURN collect(ring.ringId) AS ids
