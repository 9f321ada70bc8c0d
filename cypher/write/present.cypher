// An id is not reused while this transaction is open.
UNWIND range(0, size($ids) - 1) AS i
MATCH (n) WHERE id(n) = $ids[i] AND NOT n:<<own>>
  AND ($key IS NULL OR n[$key] = $keys[i])
WITH i, CASE WHEN $marks IS NOT NULL THEN <<mark>> END AS mark
WHERE $marks IS NULL OR (size(mark) = size($marks[i]) AND all(part IN mark WHERE part IN $marks[i]))
RETURN collect(i) AS positions
