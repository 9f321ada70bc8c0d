// The rings that wait for a verdict or for another look, the strongest first.
MATCH (ring:MotifRing {name: 'rings', active: true}) WHERE ring.status = 'open' OR ring.needsReview
RETURN ring.ringId AS ringId, ring.revision AS revision, ring.typology AS typology, ring.amount AS amount,
       ring.status AS status, ring.needsReview AS needsReview, ring.reason AS reason
ORDER BY ring.rank
