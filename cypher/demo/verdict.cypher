MATCH (ring:MotifRing {name: 'rings', rank: 1, active: true, status: 'open'})
CALL qmotif.rings.review(ring.ringId, {status: 'confirmed', by: 'demo', revision: ring.revision})
YIELD status RETURN status;
