// A ring's id stays taken while it has a history, even if the ring was deleted.
OPTIONAL MATCH (e:MotifEnrichment {name: $name})
CALL () { MATCH (run:MotifRun) WHERE run.name = $name RETURN max(run.number) AS lastRun }
CALL (e) {
  CALL (e) {
    UNWIND [e.lastRingId, 0] AS id RETURN id
    UNION ALL
    MATCH (ring:MotifRing) WHERE ring.name = $name RETURN ring.ringId AS id
    UNION ALL
    WITH e WHERE e.lastRingId IS NULL
    MATCH (event:MotifEvent) WHERE event.name = $name RETURN event.ringId AS id
  }
  RETURN max(id) AS lastRingId
}
RETURN e.cut AS cut, e.filters AS filters, coalesce(e.passedOver, []) AS passedOver, lastRingId,
       coalesce(lastRun, 0) AS lastRun, lastRun IS NOT NULL OR lastRingId > 0 AS hasHistory,
       coalesce(e.readTimes, []) AS times, coalesce(e.readHashes, []) AS hashes,
       coalesce(e.readSums, []) AS sums
