MATCH (ring:MotifRing) WHERE ring.name = $name AND ring.status = 'confirmed'
MATCH (account)-[:MOTIF_MEMBER]->(ring)
WHERE NOT EXISTS { (account)-[:MOTIF_MEMBER {role: 'service'}]->(ring) }
RETURN collect(DISTINCT id(account)) AS ids
