UNWIND $ids AS id
MATCH (a) WHERE id(a) = id
CALL (a) { MATCH <<pattern>> RETURN <<rest>> }
WITH * WHERE <<read/in_period>>
