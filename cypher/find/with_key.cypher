WITH n WHERE toStringOrNull(n[$key]) = $name
