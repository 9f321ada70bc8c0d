// The rings that a run may continue or silence others by, and those that have merged into them.
MATCH (ring:MotifRing)
WHERE ring.name = $name AND (ring.active OR NOT coalesce(ring.lastTime < $first, false)
  OR NOT coalesce(toStringOrNull(ring.quietUntil) < toString(date() - duration('P1D')), true))
WITH collect(ring) AS rings, collect(ring.ringId) AS ids
UNWIND rings + COLLECT {
  MATCH (merged:MotifRing) WHERE merged.name = $name AND merged.mergedInto IN ids RETURN merged
} AS ring
WITH DISTINCT ring
