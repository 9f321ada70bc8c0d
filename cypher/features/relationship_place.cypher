all(id IN row.ends WHERE id IN [id(startNode(x)), id(endNode(x))])
