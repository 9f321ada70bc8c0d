NOT x:<<own>> AND all(id IN row.ends WHERE id = id(x) OR EXISTS { MATCH (x)--(n) WHERE id(n) = id })
