MATCH (ring:MotifRing) WHERE ring.name = $name
RETURN ring.ringId AS ringId, ring.active AS active, coalesce(ring.paymentKeys, []) AS keys
ORDER BY ring.ringId
