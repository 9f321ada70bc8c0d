MATCH (ring:MotifRing {name: 'rings', rank: 1, active: true})
CALL qmotif.rings.history(ring.ringId) YIELD event, status, by, accounts
RETURN ring.ringId AS ring, event, status, by, size(accounts) AS accounts
