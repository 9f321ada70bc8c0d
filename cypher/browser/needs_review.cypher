// The rings that are new or have grown since you last cleared them, dismissed ones too.
MATCH (ring:MotifRing {name: 'rings', active: true, needsReview: true})
RETURN ring.ringId AS ringId, ring.revision AS revision, ring.status AS status, ring.grownAt AS grownAt,
       ring.reviewedAmount AS reviewedAmount, ring.amount AS amount, ring.reason AS reason,
       COLLECT {
         MATCH (old:MotifRing {name: ring.name, mergedInto: ring.ringId})
         WHERE old.status <> 'open' OR old.note IS NOT NULL
         RETURN old {.ringId, .status, .note}
       } AS mergedVerdicts
ORDER BY ring.rank
