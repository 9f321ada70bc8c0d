MATCH (ring:MotifRing) WHERE ring.snapshot IS NULL AND ring.name IS NOT NULL AND ring.paymentIds IS NOT NULL
RETURN ring.name AS name, collect(ring.ringId) AS ids
