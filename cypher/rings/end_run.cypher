MATCH (run:MotifRun {name: $name, number: $run})
SET run += $counts, run.finishedAt = datetime.realtime()
RETURN COLLECT {
  MATCH (ring:MotifRing) WHERE ring.name = $name AND ring.active RETURN [ring.ringId, ring.revision]
} AS revisions
