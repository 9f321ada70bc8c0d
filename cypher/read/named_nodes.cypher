MATCH (n) WHERE toStringOrNull(n[$key]) = $name
