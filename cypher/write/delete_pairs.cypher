UNWIND $ids AS id
MATCH ()-[r]->() WHERE id(r) = id AND r:MOTIF AND r.name = $name
  AND ($overwrite OR size(keys(r)) = 2)
DELETE r
RETURN count(*) AS count
