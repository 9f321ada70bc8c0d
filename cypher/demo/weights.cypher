MATCH (u)-[r:MOTIF {name: $name}]->(v)
RETURN u.id AS source, v.id AS target, r.weight AS weight
