UNWIND $rings AS row
MATCH (ring:MotifRing {name: $name, ringId: row.ringId})
SET ring.rank = null
WITH ring, row, coalesce(ring.revision, 1) + 1 AS revision
WHERE coalesce(ring.active, false) <> row.active OR coalesce(ring.mergedInto, 0) <> coalesce(row.mergedInto, 0)
SET ring.active = row.active, ring.mergedInto = row.mergedInto, ring.revision = revision
