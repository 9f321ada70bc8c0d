// Follows a query that finds `ring`. A run that only reads may find format 3, where every open ring
// awaits review, or format 4, where a property of today's may be the user's own.
WITH ring, EXISTS { (:MotifMigration {version: 4}) } AS hasQueue,
     coalesce(ring.status, 'open') AS status,
     CASE WHEN ring.recordedStatus IS NOT NULL THEN ring END AS own
RETURN ring.ringId AS ringId, own.revision AS revision, ring.rank AS rank,
       coalesce(ring.active = true, false) AS active, status, ring.note AS note,
       coalesce(ring.needsReview = true, NOT hasQueue AND status = 'open') AS needsReview,
       ring.grownAt IS NOT NULL AS hasGrown, ring.splitFrom AS splitFrom,
       CASE WHEN EXISTS { (:MotifRing {name: $name, ringId: ring.mergedInto}) }
         THEN ring.mergedInto END AS mergedInto,
       ring.typology AS typology, ring.expected AS expected, own.surprise AS surprise,
       ring.breakdown AS breakdown, ring.amount AS amount, ring.reason AS reason,
       own.snapshot AS snapshot, ring.firstTime AS firstTime, ring.lastTime AS lastTime,
       coalesce(ring.firstTime < $first, false) AS beginsEarlier,
       coalesce(ring.lastTime > $last, false) AS endsLater,
       coalesce(ring.paymentKeys, []) AS keys, coalesce(ring.formerKeys, []) AS formerKeys,
       coalesce(ring.paymentIds, []) AS paymentIds,
       COLLECT { MATCH (n)-[:MOTIF_MEMBER]->(ring) RETURN elementId(n) } AS members,
       own.quietUntil AS quietUntil, own.silenced AS silenced, own.pieced IS NOT NULL AS pieced,
       CASE WHEN <<rings/is_unrecorded>> THEN ring.amount ELSE own.quietAmount END AS quietAmount,
       coalesce(CASE WHEN NOT <<rings/is_unrecorded>> THEN own.quietAccounts END, own.accountCount, 0) AS quietAccounts
ORDER BY ring.ringId
