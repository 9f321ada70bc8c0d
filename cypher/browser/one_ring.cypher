// Ring 1 with its own payments. Turn off "Connect result nodes" in Browser's settings.
MATCH (ring:MotifRing {name: 'rings', ringId: 1})<-[:MOTIF_MEMBER]-(account)
MATCH path = (account)-[link]-(other)
WHERE elementId(link) IN ring.paymentIds
  AND (elementId(other) IN ring.paymentIds OR EXISTS { (other)-[:MOTIF_MEMBER]->(ring) })
RETURN path
