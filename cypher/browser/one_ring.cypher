// Ring 1 with its own payments. Turn off "Connect result nodes" in Browser's settings.
MATCH (ring:MotifRing {name: 'rings', ringId: 1})<-[:MOTIF_MEMBER]-(account)
MATCH path = (account)-[payment]-() WHERE elementId(payment) IN ring.paymentIds
RETURN path
