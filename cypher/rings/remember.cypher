// A run that found no ring has registered nothing yet.
MERGE (e:MotifEnrichment {name: $name})
ON CREATE SET e.revision = randomUUID(), e.properties = [], e.labels = [], e.rings = true,
              e.writtenAt = datetime()
SET e.cut = $cut, e.filters = $filters, e.passedOver = $passedOver,
    e.readTimes = $read.times, e.readHashes = $read.hashes, e.readSums = $read.sums,
    e.lastRingId = CASE WHEN e.lastRingId > $last THEN e.lastRingId ELSE $last END
