MATCH (n)
WHERE NOT n:<<own>>
  AND NOT coalesce(n:Account AND n.id IN $ids, false)
RETURN count(n) AS count
