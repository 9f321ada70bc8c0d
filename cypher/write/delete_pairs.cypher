UNWIND $ids AS id
MATCH ()-[r]->() WHERE id(r) = id AND r:MOTIF AND r.name = $name
DELETE r
RETURN count(*) AS count
