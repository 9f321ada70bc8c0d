(coalesce(ring.status, 'open') <> 'open'
 OR size(labels(ring)) > 1
 OR any(key IN keys(ring) WHERE NOT key IN $own)
 OR EXISTS { (ring)-[r]-() WHERE NOT r:MOTIF_MEMBER OR keys(r) <> ['role'] })
