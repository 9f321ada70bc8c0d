MATCH (e:MotifEnrichment {name: $name}) WHERE coalesce(e.lastRingId, 0) < $last
SET e.lastRingId = $last
