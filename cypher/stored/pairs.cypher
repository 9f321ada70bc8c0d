UNWIND $ids AS id
MATCH (u)-[r]->(v) WHERE id(r) = id AND r:MOTIF AND r.name = $name
RETURN collect(id(r)) AS ids,
       collect(id(u)) AS sources,
       collect(id(v)) AS targets,
       collect(coalesce(toFloatOrNull(r.weight), -1.0)) AS weights,
       collect(CASE WHEN size(keys(r)) <> 2 THEN id(r) END) AS annotated
