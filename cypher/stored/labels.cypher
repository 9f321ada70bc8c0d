MATCH (n:<<labels>>)
UNWIND [label IN labels(n) WHERE label IN $labels] AS label
RETURN label, collect(id(n)) AS ids
