// What was recorded of a ring before it had a snapshot is of that same state.
UNWIND $rings AS row
MATCH (ring:MotifRing {name: $name, ringId: row.ringId})
SET ring += {}
WITH ring, row WHERE ring.snapshot IS NULL
SET ring.snapshot = row.snapshot, ring.accountCount = row.accounts
WITH row
MATCH (event:MotifEvent {name: $name, ringId: row.ringId}) WHERE event.snapshot IS NULL
SET event.snapshot = row.snapshot
