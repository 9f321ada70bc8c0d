UNWIND $ids AS id
MATCH (n) WHERE id(n) = id
REMOVE n:$($label)
RETURN count(*) AS count
