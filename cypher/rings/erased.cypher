MATCH (ring:MotifRing {name: $name, ringId: $ringId})
CALL (ring) {
  MATCH (n)-[member:MOTIF_MEMBER]->(ring) WHERE elementId(n) IN $elementIds
  DELETE member
}
WITH ring, {event: 'erasure', cause: 'erase', by: coalesce($by, $user), user: $user} AS entry
<<rings/event>>
SET ring.revision = event.revision + 1, ring.paymentIds = [id IN ring.paymentIds WHERE NOT id IN $elementIds]
