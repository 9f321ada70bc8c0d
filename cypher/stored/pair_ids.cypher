MATCH ()-[r:MOTIF]->() WHERE r.name = $name
RETURN collect(id(r)) AS ids
