($ranges IS NULL OR any(time IN [payment[$time]] WHERE CASE
  WHEN time IS :: STRING THEN time IS NULL OR NOT time =~ '[0-9]{4}-[0-9]{2}-[0-9]{2}.*'
  ELSE NOT time IS :: INTEGER | FLOAT | DATE | LOCAL DATETIME | ZONED DATETIME
END OR any(bounds IN $ranges WHERE bounds[0] <= time <= bounds[1])))
