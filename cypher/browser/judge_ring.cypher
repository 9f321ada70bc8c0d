// A verdict is 'confirmed' or 'dismissed'. Put in the revision that you looked at, in place of
// ring.revision: the call then fails if the ring has changed since.
MATCH (ring:MotifRing {name: 'rings', ringId: 2})
CALL qmotif.rings.review(ring.ringId, {
  status: 'dismissed', note: 'A known supplier chain.', revision: ring.revision
}) YIELD ringId, status
RETURN ringId AS ring, status
