UNWIND $ids AS ringId
MATCH (n)-[member:MOTIF_MEMBER]->(:MotifRing {name: $name, ringId: ringId})
RETURN ringId, coalesce(n[$key], elementId(n)) AS key, elementId(n) AS elementId,
       coalesce(toStringOrNull(member.role), 'member') AS role, toStringOrNull(n.name) AS name,
       COUNT { (n)--() } - COUNT { (n)-[:MOTIF]-() } - COUNT { (n)-[:MOTIF_MEMBER]-() } AS allPayments
ORDER BY ringId, key
