MATCH (n)
WHERE NOT n:MotifJob|MotifSchedule|MotifSidecar|MotifMigration|MotifEnrichment|MotifLock
  AND NOT coalesce(n:Account AND n.id IN $ids, false)
RETURN count(n) AS count
