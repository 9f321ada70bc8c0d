// `changedIn` keeps a transaction that is tried again, after its answer was lost, from counting twice.
UNWIND $rings AS row
MERGE (ring:MotifRing {name: $name, ringId: row.ringId})
ON CREATE SET ring.status = 'open', ring.recordedStatus = 'open', ring.firstSeenAt = datetime(),
              ring.needsReview = false
SET ring += row.values, ring.active = true, ring.mergedInto = null
WITH ring, row
CALL (ring, row) {
  WITH ring, coalesce(ring.revision, 0) + 1 AS revision
  WHERE row.isChanged AND coalesce(ring.changedIn, '') <> $token
  SET ring.revision = revision, ring.changedIn = $token
  WITH ring, {event: 'alert', cause: row.alert, by: 'qmotif', run: $run, version: $version} AS entry
  WHERE row.alert IS NOT NULL
  SET ring.needsReview = true, ring.raisedAt = coalesce(ring.raisedAt, datetime()),
      ring.grownAt = CASE WHEN row.alert = 'grown' THEN datetime() ELSE ring.grownAt END
  <<rings/event>>
}
CALL (ring, row) {
  WITH ring, [member IN row.members | member.elementId] AS members WHERE NOT row.isHeld
  MATCH (n)-[r:MOTIF_MEMBER]->(ring) WHERE NOT elementId(n) IN members AND keys(r) = ['role']
  DELETE r
}
UNWIND row.members AS member
MATCH (n) WHERE elementId(n) = member.elementId
WITH ring, member, n WHERE member.isRead OR EXISTS { (n)-[:MOTIF_MEMBER]->(:MotifRing) }
MERGE (n)-[r:MOTIF_MEMBER]->(ring)
SET r.role = member.role
