UNWIND $rings AS row
MERGE (ring:MotifRing {name: $name, ringId: row.values.ringId})
ON CREATE SET ring.status = 'open', ring.firstSeenAt = datetime()
SET ring += row.values, ring.active = true
WITH ring, row
CALL (ring, row) {
  MATCH (n)-[r:MOTIF_MEMBER]->(ring) WHERE NOT id(n) IN row.ids AND keys(r) = ['role']
  DELETE r
}
UNWIND range(0, size(row.ids) - 1) AS i
MATCH (n) WHERE id(n) = row.ids[i]
MERGE (n)-[r:MOTIF_MEMBER]->(ring)
SET r.role = row.roles[i]
