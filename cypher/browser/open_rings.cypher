// The rings that wait for a verdict, the rarest first.
MATCH (ring:MotifRing {name: 'rings', active: true, status: 'open'})
RETURN ring.ringId AS ringId, ring.typology AS typology, ring.amount AS amount, ring.reason AS reason
ORDER BY ring.rank
