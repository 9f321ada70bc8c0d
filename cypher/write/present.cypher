// An id is not reused while a transaction that saw its node is open.
UNWIND range(0, size($ids) - 1) AS i
MATCH (n) WHERE id(n) = $ids[i] AND ($key IS NULL OR n[$key] = $keys[i])
  AND NOT n:MotifJob|MotifSchedule|MotifSidecar|MotifMigration|MotifEnrichment|MotifLock
RETURN collect(i) AS positions
