UNWIND range(0, size($sources) - 1) AS i
MATCH (u) WHERE id(u) = $sources[i]
MATCH (v) WHERE id(v) = $targets[i]
CREATE (u)-[:MOTIF {name: $name, weight: $weights[i]}]->(v)
RETURN count(*) AS count
