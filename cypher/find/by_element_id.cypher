MATCH (n) WHERE elementId(n) = $name
