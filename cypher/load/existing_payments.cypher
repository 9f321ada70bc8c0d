UNWIND $ids AS id
MATCH (a) WHERE id(a) = id
MATCH <<payments>>
WITH id, b, payment, <<kind>> AS kind WHERE kind IN $types
RETURN collect([id, id(b), kind] + [key IN $keys | payment[key]]) AS rows
