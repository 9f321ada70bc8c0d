MERGE (set:MotifFeatures {name: $name})
SET set += $values, set.writtenAt = CASE WHEN $isWhole THEN datetime() END
