// Follows a query that finds nodes `n`.
WITH DISTINCT n
WHERE NOT n:<<own>>
  AND ($labels = [] OR any(label IN labels(n) WHERE label IN $labels))
  AND ($payment IS NULL OR NOT $payment IN labels(n))
RETURN collect(id(n)) AS ids
