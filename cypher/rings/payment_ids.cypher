UNWIND $rings AS row
MATCH (ring:MotifRing {name: $name, ringId: row.ringId})
SET ring.paymentIds = row.paymentIds
