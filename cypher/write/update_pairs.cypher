UNWIND range(0, size($ids) - 1) AS i
MATCH ()-[r]->() WHERE id(r) = $ids[i] AND r:MOTIF AND r.name = $name
SET r.weight = $weights[i]
RETURN count(*) AS count
